// SPDX-License-Identifier: GPL-2.0

//! How a search moves through data in which it finds no match.

#![forbid(unsafe_code)]

use super::exact::Exact;
use super::hint::seldom;

/// At each multiple of this, the steps start small again. Without that, they would grow so long in
/// noise that they found nothing in what follows it.
///
/// The in-tree encoder starts afresh as often, so it recovers from noise no sooner.
const STRETCH: usize = 48 << 10;

/// Steps that grow for as long as nothing matches, so that noise takes little time.
pub(super) struct Pace {
    /// Where the steps were last at their shortest.
    origin: usize,
    next_stretch: usize,
}

impl Pace {
    #[inline(always)]
    pub(super) fn new(origin: usize) -> Self {
        Self {
            origin,
            next_stretch: (origin / STRETCH + 1).times(STRETCH),
        }
    }

    /// The place to try after `at`: for each 64 bytes since the origin, `haste` bytes further on.
    #[inline(always)]
    pub(super) fn after(&mut self, at: usize, haste: usize, may_be_large: bool) -> usize {
        let next = at.plus(1 + at.minus(self.origin).times(haste) / 64);
        if !may_be_large || next < self.next_stretch {
            return next;
        }
        seldom();
        *self = Self::new(self.next_stretch.max(at.plus(1)));
        self.origin
    }
}
