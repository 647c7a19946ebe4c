// SPDX-License-Identifier: GPL-2.0

//! Finds matches.
//!
//! Matches come in order, do not overlap, and lie within the source, whatever bytes are read. So a
//! source that changes meanwhile still gives a valid stream.

#![forbid(unsafe_code)]

use super::buffer::{Source, WorkMemory, WORD};
use super::format::*;

/// The bytes that are hashed and compared to find a match.
const QUAD: usize = 4;
/// The bytes of a match that are compared without a loop. Nine matches in ten are shorter.
const REACH: usize = QUAD + 2 * WORD;
/// One bounds check for this many bytes covers [`REACH`] after any trailing literals.
const WINDOW: usize = MAX_TRAILING_LITERALS + REACH;
/// Each time that this many bytes pass without a match, the search steps one byte further.
const PATIENCE: usize = 32;

/// The bytes `start..end` of the source repeat those `distance` before.
#[derive(Clone, Copy)]
pub(super) struct Match {
    pub(super) start: usize,
    pub(super) end: usize,
    pub(super) distance: usize,
}

impl Match {
    /// What comes before the first.
    pub(super) const NONE: Self = Self {
        start: 0,
        end: 0,
        distance: 0,
    };

    #[inline(always)]
    pub(super) fn len(self) -> usize {
        self.end.wrapping_sub(self.start)
    }

    /// Whether a match of at least a word is all zeros. Its first period tells.
    #[inline(always)]
    pub(super) fn is_zeros(self, source: Source<'_>) -> bool {
        let is_zero = |offset: usize| source.words(self.start.wrapping_add(offset)) == Some([0]);
        let last = self.len().min(self.distance).saturating_sub(WORD);
        (0..=last / WORD).all(|word| is_zero(word.wrapping_mul(WORD))) && is_zero(last)
    }
}

/// What follows a match closely.
pub(super) enum Next {
    /// A whole match of less than [`REACH`] bytes.
    Short(Match),
    /// The first part of a match, for [`Search::extend`].
    Open(Match),
}

/// A match whose end is not yet known.
#[derive(Clone, Copy)]
struct Hit<'a> {
    known: Match,
    /// The two words after it.
    here: Source<'a>,
    /// The two words at its distance before those.
    there: Source<'a>,
}

impl Hit<'_> {
    #[inline(always)]
    fn extend(self) -> Option<Next> {
        let Self { known, here, there } = self;
        let difference = xor(here.words(0)?, there.words(0)?);
        Some(match first_difference(known.end, difference) {
            Some(end) => Next::Short(Match { end, ..known }),
            None => Next::Open(Match {
                end: known.end.wrapping_add(2 * WORD),
                ..known
            }),
        })
    }
}

/// Remembers where four bytes with each hash were last seen, in `SLOTS` 16-bit positions.
///
/// `FAR` must be set for a source longer than [`MID_MAX_DISTANCE`]. Positions may then wrap, which
/// at worst suggests a wrong place: every suggestion is compared before it counts.
pub(super) struct Search<'a, const SLOTS: usize, const FAR: bool> {
    source: Source<'a>,
    table: &'a mut [[u8; 2]; SLOTS],
}

impl<'a, const SLOTS: usize, const FAR: bool> Search<'a, SLOTS, FAR> {
    #[inline(always)]
    pub(super) fn new(source: Source<'a>, work: &'a mut WorkMemory) -> Self {
        Self {
            source,
            table: work.zeroed(),
        }
    }

    /// Records `quad` as seen at `at`, and returns the position that it replaces.
    #[inline(always)]
    fn remember(&mut self, at: usize, quad: u32) -> u16 {
        // Fibonacci hashing: the top bits of the product depend on all four bytes.
        let slot = quad.wrapping_mul(0x9e37_79b1) >> const { 32 - SLOTS.ilog2() };
        self.table.get_mut(slot as usize).map_or(0, |entry| {
            u16::from_ne_bytes(core::mem::replace(entry, (at as u16).to_ne_bytes()))
        })
    }

    /// Finds an earlier `quad`, the bytes at `at`, and returns its distance and its bytes.
    ///
    /// `at` must be beyond 0 and beyond every position that was remembered.
    #[inline(always)]
    fn probe(&mut self, at: usize, quad: u32) -> Option<(usize, Source<'a>)> {
        let seen = self.remember(at, quad);
        let from = match FAR {
            true => at.wrapping_sub((at as u16).wrapping_sub(seen).into()),
            false => seen.into(),
        };
        let distance = at.wrapping_sub(from);
        let there = self.source.window(from, WINDOW)?;
        if there.quad(0)? != quad || (FAR && !(1..ZEROS_DISTANCE).contains(&distance)) {
            return None;
        }
        Some((distance, there))
    }

    /// Tries the four positions from the end of `last`, where most matches in memory pages start.
    /// On a hit after some literals, it first gives `on_literals` their bytes and their count.
    #[inline(always)]
    pub(super) fn soon_after(
        &mut self,
        last: Match,
        mut on_literals: impl FnMut(u32, usize),
    ) -> Option<Next> {
        let here = self.source.window(last.end, WINDOW)?;
        let first = here.quad(0)?;
        // A match after `literals`, up to the end of the quad at `skip`, which `there` starts with.
        let hit = |literals: usize, skip: usize, distance: usize, there: Source<'a>| {
            Some(Hit {
                known: Match {
                    start: last.end.wrapping_add(literals),
                    end: last.end.wrapping_add(skip + QUAD),
                    distance,
                },
                here: here.window(skip + QUAD, 2 * WORD)?,
                there: there.window(QUAD, 2 * WORD)?,
            })
        };
        let hit = 'found: {
            if let Some((distance, there)) = self.probe(last.end, first) {
                break 'found hit(0, 0, distance, there);
            }
            // A record often differs from an earlier one in a byte or two and then agrees again.
            // Which of the two is not predictable, so one test covers both.
            let again = self
                .source
                .window(last.end.wrapping_sub(last.distance), WINDOW)?;
            let second = here.quad(1)?;
            let difference = second ^ again.quad(1)?;
            if difference <= 0xff {
                self.remember(last.end.wrapping_add(1), second);
                let literals = 1 + usize::from(difference != 0);
                on_literals(first, literals);
                break 'found hit(literals, 1, last.distance, again.after(1)?);
            }
            for skip in 1..MAX_TRAILING_LITERALS + 1 {
                let at = last.end.wrapping_add(skip);
                if let Some((distance, there)) = self.probe(at, here.quad(skip)?) {
                    on_literals(first, skip);
                    break 'found hit(skip, skip, distance, there);
                }
            }
            None
        };
        hit?.extend()
    }

    /// Searches the rest of the source after `last`, or with [`Match::NONE`] all of it. Returns the
    /// first part of a match, for [`Self::extend`].
    #[inline(always)]
    pub(super) fn further(&mut self, last: Match) -> Option<Match> {
        let (at, distance) = self.scan(last)?;
        let before = self.difference(at.wrapping_sub(WORD), distance);
        let back = before.map_or(0, |[word]| equal_bytes(word.swap_bytes()));
        Some(Match {
            start: at.wrapping_sub(back.min(at.wrapping_sub(last.end))),
            end: at.wrapping_add(QUAD),
            distance,
        })
    }

    /// The position and the distance of a quad that repeats, beyond [`Self::soon_after`]'s.
    #[inline(always)]
    fn scan(&mut self, last: Match) -> Option<(usize, usize)> {
        let mut at = 0;
        if last.end != 0 {
            // Here the next field of a record starts, if one of four bytes ended the match.
            at = last.end.wrapping_add(MAX_TRAILING_LITERALS + 1);
            let quad = self.source.quad(at)?;
            if self.source.quad(at.wrapping_sub(last.distance))? == quad {
                return Some((at, last.distance));
            }
            if let Some((distance, _)) = self.probe(at, quad) {
                return Some((at, distance));
            }
            at = at.wrapping_add(1);
        }
        // Remember positions in pairs, and probe only the second. A match that began at the first
        // is still found whole, by extending it backwards.
        loop {
            let [word] = self.source.words(at)?;
            self.remember(at, word as u32);
            at = at.wrapping_add(1);
            if let Some((distance, _)) = self.probe(at, (word >> 8) as u32) {
                return Some((at, distance));
            }
            at = at.wrapping_add(1 + at.wrapping_sub(last.end) / PATIENCE);
        }
    }

    /// The words at `at`, XORed with those `distance` before.
    #[inline(always)]
    fn difference<const N: usize>(&self, at: usize, distance: usize) -> Option<[u64; N]> {
        let here = self.source.words(at)?;
        Some(xor(here, self.source.words(at.wrapping_sub(distance))?))
    }

    /// Where a match ends, given its first part.
    #[inline(always)]
    pub(super) fn extend(
        &self,
        Match {
            mut end, distance, ..
        }: Match,
    ) -> usize {
        while let Some(difference) = self.difference(end, distance) {
            if let Some(end) = first_difference(end, difference) {
                return end;
            }
            end = end.wrapping_add(2 * WORD);
        }
        let earlier = |at: usize| self.source.byte(at.wrapping_sub(distance));
        while self
            .source
            .byte(end)
            .is_some_and(|byte| Some(byte) == earlier(end))
        {
            end = end.wrapping_add(1);
        }
        end
    }
}

#[inline(always)]
fn xor<const N: usize>(mut words: [u64; N], others: [u64; N]) -> [u64; N] {
    for (word, other) in words.iter_mut().zip(others) {
        *word ^= other;
    }
    words
}

/// The position of the first byte that differs, given the XOR of two words from `at`.
#[inline(always)]
fn first_difference(at: usize, [low, high]: [u64; 2]) -> Option<usize> {
    let (word, at) = if low != 0 {
        (low, at)
    } else {
        (high, at.wrapping_add(WORD))
    };
    (low | high != 0).then(|| at.wrapping_add(equal_bytes(word)))
}

/// How many low bytes two words share, given their XOR.
#[inline(always)]
fn equal_bytes(difference: u64) -> usize {
    difference.trailing_zeros() as usize / 8
}
