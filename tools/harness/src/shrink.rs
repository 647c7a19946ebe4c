// SPDX-License-Identifier: GPL-2.0

//! Reduces a failing input to one that a person can read.

use anyhow::{anyhow, Result};

/// Bounds the time spent on a large input.
const MAX_TRIES: usize = 20_000;

/// Runs `check` on `input`. If it fails, the error shows a smaller input that fails too.
///
/// `what` names the input in the error.
pub fn or_shrink<T>(
    input: &[u8],
    what: impl Fn() -> String,
    mut check: impl FnMut(&[u8]) -> Result<T>,
) -> Result<T> {
    let mut error = match check(input) {
        Ok(value) => return Ok(value),
        Err(error) => error,
    };
    let mut case = input.to_vec();
    let (mut cut, mut at) = (case.len().div_ceil(2), 0);
    for _ in 0..MAX_TRIES {
        if at >= case.len() {
            (cut, at) = (cut / 2, 0);
        }
        if cut == 0 || case.is_empty() {
            break;
        }
        let smaller = [&case[..at], &case[case.len().min(at + cut)..]].concat();
        match check(&smaller) {
            Ok(_) => at += cut,
            Err(again) => (case, error) = (smaller, again),
        }
    }
    let hex: Vec<String> = case.iter().map(|byte| format!("{byte:02x}")).collect();
    Err(anyhow!(
        "{error}\n{}, {} bytes:\n{}",
        what(),
        case.len(),
        hex.join(" ")
    ))
}
