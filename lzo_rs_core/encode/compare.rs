// SPDX-License-Identifier: GPL-2.0

//! Measures matches, by comparing words or bytes as suits the processor. Both give the same
//! results.

#![forbid(unsafe_code)]

use super::buffer::Source;
use super::cpu::{Word, BRANCH_FREE, WORD, WORDWISE};
use super::exact::Exact;
use super::format::MAX_TRAILING_LITERALS;

/// The bytes that [`first_difference`] compares.
pub(super) const SPAN: usize = 16;

/// The fewest literals before the first match. Fewer would need a form of first byte that some
/// decoders mishandle.
const FIRST_LITERALS: usize = MAX_TRAILING_LITERALS + 1;

/// The bytes `start..end` of the source repeat those `distance` before.
#[derive(Clone, Copy)]
pub(super) struct Match {
    pub(super) start: usize,
    pub(super) end: usize,
    pub(super) distance: usize,
}

impl Match {
    /// No match, as before the first one. Like a run of zeros, it has no distance to try again.
    pub(super) const NONE: Self = Self {
        start: 0,
        end: 0,
        distance: 0,
    };

    #[inline(always)]
    pub(super) fn len(self) -> usize {
        self.end.minus(self.start)
    }

    /// A run of zeros is represented as a match with a distance of 0.
    #[inline(always)]
    pub(super) fn is_run_of_zeros(self) -> bool {
        self.distance == 0
    }

    /// Where the next match may start, at the earliest.
    #[inline(always)]
    pub(super) fn next_start(self) -> usize {
        self.end.max(FIRST_LITERALS)
    }

    /// Whether a match of at least eight bytes is all zeros. It checks at most the first `distance`
    /// bytes, rounded up to a word, as the rest repeat them.
    #[inline(always)]
    pub(super) fn is_zeros(self, source: Source<'_>) -> bool {
        let is_zero = |offset: usize| source.word(self.start.plus(offset)) == Some(0);
        let last = self.len().min(self.distance).saturating_sub(WORD);
        (0..=last / WORD).all(|word| is_zero(word.times(WORD))) && is_zero(last)
    }
}

/// Whether `bytes` starts with the four bytes of `quad`, taken as little-endian.
#[inline(always)]
pub(super) fn starts_with(bytes: Source<'_>, quad: u32) -> bool {
    match WORDWISE {
        true => bytes.quad(0) == Some(quad),
        false => (0..4).all(|at| bytes.byte(at) == Some((quad >> (8 * at)) as u8)),
    }
}

/// `at` plus the length of the common prefix of `here` and `there`, or `None` if their first
/// [`SPAN`] bytes are all equal. Both must have at least that many bytes.
#[inline(always)]
pub(super) fn first_difference(at: usize, here: Source<'_>, there: Source<'_>) -> Option<usize> {
    if !WORDWISE {
        let differs = |&offset: &usize| here.byte(offset) != there.byte(offset);
        return Some(at.plus((0..SPAN).find(differs)?));
    }
    let xor = |offset: usize| Some(here.word(offset)? ^ there.word(offset)?);
    if BRANCH_FREE {
        // Which of the two words differs is not predictable, so one test covers both.
        let (low, high) = (xor(0)?, xor(WORD)?);
        let (word, at) = if low != 0 {
            (low, at)
        } else {
            (high, at.plus(WORD))
        };
        return (word != 0).then(|| at.plus(equal_bytes(word)));
    }
    for offset in (0..SPAN / WORD).map(|word| word * WORD) {
        let word = xor(offset)?;
        if word != 0 {
            return Some(at.plus(offset).plus(equal_bytes(word)));
        }
    }
    None
}

/// Extends a match at `distance` forwards from `end`, and returns its new end. It may stop early
/// once it has passed `limit`.
#[inline(always)]
pub(super) fn match_end(
    source: Source<'_>,
    mut end: usize,
    distance: usize,
    limit: usize,
) -> usize {
    let windows = |at: usize| {
        let here = source.window(at, SPAN)?;
        Some((here, source.window(at.minus(distance), SPAN)?))
    };
    while let Some((here, there)) = windows(end) {
        if let Some(end) = first_difference(end, here, there) {
            return end;
        }
        end = end.plus(SPAN);
        if end > limit {
            return end;
        }
    }
    while repeats(source, end, distance) {
        end = end.plus(1);
    }
    end
}

/// Extends a match at `distance` backwards from `start`, but not beyond `limit`, and returns its
/// new start.
#[inline(always)]
pub(super) fn match_start(
    source: Source<'_>,
    mut start: usize,
    distance: usize,
    limit: usize,
) -> usize {
    let xor = |at: usize| Some(source.word(at.wrapping_sub(distance))? ^ source.word(at)?);
    while let Some(difference) = WORDWISE.then(|| xor(start.wrapping_sub(WORD))).flatten() {
        if difference != 0 {
            return limit.max(start.minus(equal_bytes(difference.swap_bytes())));
        }
        start = start.minus(WORD);
        if start <= limit {
            return limit;
        }
    }
    while start > limit && repeats(source, start - 1, distance) {
        start -= 1;
    }
    start
}

#[inline(always)]
fn repeats(source: Source<'_>, at: usize, distance: usize) -> bool {
    let earlier = source.byte(at.wrapping_sub(distance));
    earlier.is_some() && source.byte(at) == earlier
}

/// How many low bytes two words share, given their XOR.
#[inline(always)]
fn equal_bytes(difference: Word) -> usize {
    difference.trailing_zeros() as usize / 8
}
