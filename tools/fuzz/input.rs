// SPDX-License-Identifier: GPL-2.0

//! What the fuzz targets make of an input.

#![cfg(feature = "fuzz")]

use lzo_rs_harness::check::{encoders, Checker, Encoder};
use lzo_rs_harness::{grammar::Writer, samples, Rng};
use std::{cell::RefCell, sync::LazyLock};

thread_local! {
    static CHECKER: RefCell<Checker> = RefCell::default();
}

/// Gives `check` the number in the first two bytes of `input`, and the rest.
pub fn with_checker(input: &[u8], check: impl FnOnce(&mut Checker, u16, &[u8])) {
    if let Some((number, rest)) = input.split_first_chunk() {
        CHECKER.with_borrow_mut(|checker| check(checker, u16::from_le_bytes(*number), rest));
    }
}

/// The encoder that the last of `bytes` chooses, and the others.
pub fn encoder_and_rest(bytes: &[u8]) -> (Encoder, &[u8]) {
    let (&choice, rest) = bytes.split_last().unwrap_or((&0, &[]));
    let encoder = encoders().cycle().nth(usize::from(choice / 8)).unwrap();
    (encoder, rest)
}

/// Like [`encoder_and_rest`], with the rest as the data.
///
/// One choice in eight takes it for a recipe instead. That gives data which is long enough for the
/// farthest matches, and for the encoder's positions to wrap around.
pub fn encoder_and_data(bytes: &[u8], seed: u16) -> (Encoder, Vec<u8>) {
    let (encoder, rest) = encoder_and_rest(bytes);
    match bytes.last() {
        Some(choice) if choice % 8 == 7 => (encoder, samples::from_recipe(rest, seed.into())),
        _ => (encoder, rest.to_vec()),
    }
}

/// A stream and the room to decode it in.
///
/// For one `number` in eight, the stream starts with so much noise that any distance is valid, and
/// that a match from a wrong place gives wrong bytes.
pub fn stream_and_room(bytes: &[u8], number: u16) -> (Vec<u8>, usize) {
    static STARTS: LazyLock<[Writer; 2]> = LazyLock::new(|| {
        [None, Some(1)].map(|version| Writer::new(version, 50_000, &mut Rng::with_seed(0)))
    });

    let room = usize::from(number);
    if room % 8 != 7 {
        return (bytes.to_vec(), room);
    }
    let start = &STARTS[room / 8 % 2];
    ([&start.bytes, bytes].concat(), start.decoded + room / 16)
}
