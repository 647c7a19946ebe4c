// SPDX-License-Identifier: GPL-2.0

//! Quick, seeded runs of every comparison with the C.

mod encoder;
mod enemies;
// An emulated processor would take long over these, and writes the same streams.
#[cfg(target_arch = "x86_64")]
mod floor;
mod forms;
mod stored;
mod uninitialised;

use crate::{ambiguity, bulk, campaign::Campaign, check::Checker, exhaustive, shrink::or_shrink};
use anyhow::{ensure, Result};

#[test]
fn decoder_on_generated_streams() -> Result<()> {
    Campaign::new(1).generated_streams(400)
}

#[test]
fn decoder_on_streams_in_bulk_meets_every_code() -> Result<()> {
    let codes = bulk::run(&mut Checker::default(), 5001, 1)?;
    assert!(codes.keys().eq(&[-8, -6, -5, -4, -1, 0]), "{codes:?}");
    assert_eq!(codes.values().sum::<usize>(), 5001);
    Ok(())
}

#[test]
fn decoder_on_short_inputs() -> Result<()> {
    exhaustive::short_inputs(&mut Checker::default(), 1).map(drop)
}

#[test]
fn encoder_on_generated_data() -> Result<()> {
    Campaign::new(2).generated_data(60)
}

#[test]
fn encoder_on_the_lzo_rle_ambiguity() -> Result<()> {
    ambiguity::run(&mut Checker::default(), 64).map(drop)
}

#[test]
fn handovers_to_the_careful_decoder() -> Result<()> {
    exhaustive::handovers(&mut Checker::default(), 1000).map(drop)
}

#[cfg(target_pointer_width = "32")]
#[test]
fn lengths_that_overflow_32_bits() -> Result<()> {
    use lzo_rs_core::{decompress, DecodeErrorKind};

    let stream = [
        &[18, b'a', 32][..],
        &vec![0; 17 << 20],
        &[1, 0, 0, 17, 0, 0],
    ]
    .concat();
    let error = decompress(&stream, &mut [0; 4096]).unwrap_err();
    assert_eq!(error.kind, DecodeErrorKind::LengthOverflow);
    exhaustive::long_lengths(&mut Checker::default()).map(drop)
}

#[test]
fn shrinking_leaves_a_small_case() {
    let bytes: Vec<u8> = (0..=255).collect();
    let check = |bytes: &[u8]| -> Result<()> {
        ensure!(!bytes.contains(&0xab), "it differs");
        Ok(())
    };
    let error = or_shrink(&bytes, || "data".to_owned(), check).unwrap_err();
    let message = format!("{error:#}");
    assert!(
        message.contains("it differs") && message.contains("ab"),
        "{message}"
    );
    assert!(
        !message.contains("aa") && !message.contains("ac "),
        "{message}"
    );
}
