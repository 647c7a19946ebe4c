// SPDX-License-Identifier: GPL-2.0

//! Judges from a sample of the input which search suits it.

#![forbid(unsafe_code)]

use super::buffer::Source;
use super::exact::Exact;
use super::format::MID_MAX_DISTANCE;

/// Whether it looks like a page of a program's heap: three words in four are pointers or numbers,
/// and it has both pointers and numbers that differ.
///
/// Text, sparse arrays, and tables in which only numbers or only pointers change are smaller when
/// searched by bytes.
#[inline(always)]
pub(super) fn holds_records(source: Source<'_>) -> bool {
    if source.len() > MID_MAX_DISTANCE {
        return false;
    }
    // A pointer has 45 to 48 bits. Unlike two numbers of 32 bits, it has a fourth byte, and is
    // aligned but for a tag in its lowest bit.
    #[allow(clippy::needless_bitwise_bool)] // A branch would be mispredicted.
    let is_pointer =
        |word: u64| (1..16).contains(&(word >> 44)) & (word as u32 >> 24 != 0) & (word & 6 == 0);
    let mut numbers = words(source).filter(|&word| !is_pointer(word));
    count(source, is_pointer) >= 2
        && count(source, |word| word >> 48 != 0) <= count(source, |_| true) / 4
        && numbers
            .next()
            .is_some_and(|first| numbers.any(|word| word != first))
}

#[inline(always)]
fn count(source: Source<'_>, test: impl Fn(u64) -> bool) -> usize {
    words(source).fold(0, |sum: usize, word| sum.plus(test(word).into()))
}

/// The words of the sample: 16 of a page.
#[inline(always)]
fn words(source: Source<'_>) -> impl Iterator<Item = u64> + '_ {
    // An odd number of words, so that it meets every field of most records.
    let step = ((source.len() / 128).saturating_sub(1) | 1).times(8);
    let mut at = step.times(5) / 64 * 8;
    core::iter::from_fn(move || {
        let word = source.octet(at)?;
        at = at.plus(step);
        Some(word)
    })
}

/// It takes bytes that are 64 apart for the same.
#[inline(always)]
pub(super) fn has_few_different_bytes(source: Source<'_>) -> bool {
    let step = (source.len() / 64) | 1;
    let sample = (0..64).filter_map(|index: usize| source.byte(index.times(step)));
    sample
        .fold(0u64, |seen, byte| seen | 1 << (byte % 64))
        .count_ones()
        <= 10
}

/// Records that [`holds_records`] accepts, for a kernel's test of the compiled code.
#[cfg(any(lzo_rs_kernel, test))]
pub(crate) const RECORDS: [u8; 160] = {
    let mut bytes = [0; 160];
    let mut at = 0;
    while at < bytes.len() {
        let row = at as u64 / 32;
        let fields = [
            0x55d0_1234_5670,
            0x7f3a_1200_0000 + 208 * row,
            row * row,
            row << 61,
        ];
        bytes[at] = fields[at / 8 % 4].to_le_bytes()[at % 8];
        at += 1;
    }
    bytes
};
