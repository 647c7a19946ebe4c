// SPDX-License-Identifier: GPL-2.0

//! How a search moves through data in which it finds no match.

#![forbid(unsafe_code)]

use super::exact::Exact;

/// At each multiple of this, the steps start small again. Without that, they would grow so long in
/// noise that they found nothing in what follows it.
///
/// The in-tree encoder starts afresh as often, so it recovers from noise no sooner.
const STRETCH: usize = 48 << 10;

/// The first multiple of [`STRETCH`] beyond `at`.
#[inline(always)]
pub(super) fn stretch_end(at: usize) -> usize {
    (at / STRETCH + 1).times(STRETCH)
}

/// The place to try after `at`: for each 64 bytes since `origin`, `haste` bytes further on. So
/// noise takes little time.
#[inline(always)]
pub(super) fn step(origin: usize, at: usize, haste: usize) -> usize {
    // It is within a stretch. Told so, the compiler makes one shift of the product and the quotient.
    let gap = at.minus(origin) as u32 as usize;
    at.plus(1 + gap.times(haste) / 64)
}
