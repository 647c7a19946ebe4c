// SPDX-License-Identifier: GPL-2.0

//! What the fuzz targets make of an input.

#![cfg(feature = "fuzz")]

use lzo_rs_harness::check::{encoders, Checker, Encoder};
use std::cell::RefCell;

thread_local! {
    static CHECKER: RefCell<Checker> = RefCell::default();
}

/// Gives `check` the number in the first two bytes of `input`, and the rest.
pub fn with_checker(input: &[u8], check: impl FnOnce(&mut Checker, u16, &[u8])) {
    if let Some((number, rest)) = input.split_first_chunk() {
        CHECKER.with_borrow_mut(|checker| check(checker, u16::from_le_bytes(*number), rest));
    }
}

/// The encoder that the last of `bytes` chooses, and the others as its data.
///
/// One choice in eight also puts `number` zeros in their middle. That brings far matches within reach
/// of a short input. With an odd `number`, the data becomes records, which are searched by words.
pub fn encoder_and_data(bytes: &[u8], number: u16) -> (Encoder, Vec<u8>) {
    let (&choice, bytes) = bytes.split_last().unwrap_or((&0, &[]));
    let encoder = encoders().cycle().nth(usize::from(choice / 8)).unwrap();
    let (first, second) = bytes.split_at(bytes.len() / 2);
    let gap = if choice % 8 == 7 { number.into() } else { 0 };
    let mut data = [first, &vec![0; gap], second].concat();
    if number % 2 == 1 {
        lzo_rs_harness::samples::make_records(&mut data);
    }
    (encoder, data)
}
