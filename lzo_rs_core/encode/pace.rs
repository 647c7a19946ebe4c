// SPDX-License-Identifier: GPL-2.0

//! How a search moves through data in which it finds no match.

#![forbid(unsafe_code)]

use super::exact::Exact;

/// A search takes longer steps the longer it finds no match. The input is divided into *stretches*
/// of this length, and the steps start small again in each. Otherwise they would grow so long in
/// incompressible data that the search would miss the matches in whatever follows it.
///
/// The kernel's C encoder restarts at the same interval, so it recovers no sooner than this does.
const STRETCH: usize = 48 << 10;

/// The first multiple of [`STRETCH`] beyond `at`.
#[inline(always)]
pub(super) fn stretch_end(at: usize) -> usize {
    (at / STRETCH + 1).times(STRETCH)
}

/// The position to try after `at`. The step is one byte, plus `haste` bytes for each 64 since
/// `origin`, so incompressible data takes little time.
#[inline(always)]
pub(super) fn step(origin: usize, at: usize, haste: usize) -> usize {
    // The gap is within one stretch, so it fits in 32 bits. The cast tells the compiler so, which
    // lets it merge the multiplication and the division into one shift.
    let gap = at.minus(origin) as u32 as usize;
    at.plus(1 + gap.times(haste) / 64)
}
