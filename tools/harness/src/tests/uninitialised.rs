// SPDX-License-Identifier: GPL-2.0

//! No result depends on what a destination or the work memory held. `make test-more` runs these
//! under valgrind too, which sees such a dependence even where the bytes happen to be right.

use crate::check::{FORMATS, LEVELS};
use crate::{grammar, oracle, samples};
use fastrand::Rng;
use lzo_rs_core::*;
use std::mem::MaybeUninit;

/// What `fill` leaves in `room` bytes fresh from `malloc`.
fn filled(room: usize, fill: impl FnOnce(&mut [MaybeUninit<u8>]) -> usize) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(room);
    let mut len = fill(&mut bytes.spare_capacity_mut()[..room]);
    // Shows that valgrind would notice.
    if len == 0 && room > 0 && std::env::var_os("LZO_RS_TRUST_A_STALE_BYTE").is_some() {
        len = 1;
    }
    // SAFETY: The codec initialises as many bytes as it reports, which is what is under test.
    unsafe { bytes.set_len(len) };
    bytes
}

/// The decoded bytes, up to any error.
fn decoded(stream: &[u8], room: usize) -> Vec<u8> {
    let written = |result: Result<usize, DecodeError>| result.unwrap_or_else(|error| error.written);
    let bytes = filled(room, |out| {
        written(decompress_raw(
            Source::new(stream),
            Destination::uninit(out),
        ))
    });
    let mut expected = vec![0; room.max(1)];
    written(decompress(stream, &mut expected[..room]));
    assert!(expected.starts_with(&bytes));
    bytes
}

#[test]
fn decoding() {
    let rng = &mut Rng::with_seed(5);
    for _ in 0..1000 {
        let (stream, len) = grammar::short_stream(rng);
        assert_eq!(decoded(&stream, len + rng.usize(..100)).len(), len);
        decoded(&stream, rng.usize(..=len));
        decoded(&grammar::damaged(&stream, rng), len);
    }
}

/// On x86-64, the planned loop takes most of such a block.
#[test]
fn decoding_a_block_of_text() {
    let kinds = lzo_rs_corpus::kinds();
    let kind = kinds
        .iter()
        .find(|kind| kind.name == "source code")
        .unwrap();
    let data = kind.generate(0, 1 << 17);
    let stream = oracle::compress(Format::Lzo, &data);
    assert_eq!(decoded(&stream, data.len() + 100), data);
}

#[test]
fn encoding() {
    let rng = &mut Rng::with_seed(6);
    for data in (0..40).map(|_| samples::data(rng)) {
        for (format, level) in FORMATS
            .into_iter()
            .flat_map(|format| LEVELS.map(|level| (format, level)))
        {
            let mut work = Box::<WorkMemory>::new_uninit();
            // SAFETY: Work memory needs no initialisation.
            let work = unsafe { work.assume_init_mut() };
            let stream = filled(worst_compressed_len(data.len()), |out| {
                compress_raw(
                    format,
                    level,
                    Source::new(&data),
                    Destination::uninit(out),
                    work,
                )
                .unwrap()
            });
            assert_eq!(decoded(&stream, data.len()), data);
        }
    }
}

#[test]
fn the_uninit_functions_write_the_same_bytes() {
    let data = b"to be or not to be, to be or not to be, that is all";
    let (source, work) = (Source::new(data), &mut WorkMemory::new());
    let mut stream = [0; 128];
    let len = compress(Format::Lzo, data, &mut stream, work).unwrap();
    let stream = &stream[..len];

    let encoded = filled(128, |room| {
        compress_uninit(Format::Lzo, source, room, work).unwrap()
    });
    assert_eq!(encoded, stream);
    let source = Source::new(stream);
    assert_eq!(
        filled(128, |room| decompress_uninit(source, room).unwrap()),
        data
    );
    assert_eq!(
        filled(128, |room| decompress_raw(
            source,
            Destination::uninit(room)
        )
        .unwrap()),
        data
    );
}
