// SPDX-License-Identifier: GPL-2.0

//! What the fuzz targets make of an input.

use lzo_rs_harness::check::Checker;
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

/// `bytes`, for an odd `number` with that many zeros in the middle.
///
/// That puts far matches within reach of a short input.
pub fn stretched(bytes: &[u8], number: u16) -> Vec<u8> {
    let (first, second) = bytes.split_at(bytes.len() / 2);
    let gap = if number % 2 == 1 { number.into() } else { 0 };
    [first, &vec![0; gap], second].concat()
}
