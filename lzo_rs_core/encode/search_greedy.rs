// SPDX-License-Identifier: GPL-2.0

//! Finds matches quickly, and takes each as it comes.
//!
//! Matches come in order, do not overlap, and lie within the source, whatever bytes are read. So a
//! source that changes meanwhile still gives a valid stream.

#![forbid(unsafe_code)]

use super::buffer::{Source, WorkMemory};
use super::compare::{first_difference, match_start, starts_with, Match, SPAN};
use super::cpu::WORDWISE;
use super::exact::Exact;
use super::format::*;
use super::hint::{keep_apart, seldom};
use super::pace::{step, stretch_end};
use super::profile::Profile;
use core::marker::PhantomData;

/// The bytes that are compared to find a match.
const QUAD: usize = 4;
/// The bytes of a match that are compared without a loop. Most matches are shorter.
const REACH: usize = QUAD + SPAN;
/// One bounds check for this many bytes covers [`REACH`] after any trailing literals.
const WINDOW: usize = MAX_TRAILING_LITERALS + REACH;
/// For this many bytes after a match, the steps of the thorough search are one byte long.
const SINGLE_STEPS: usize = 32;
/// A stretch that saves less than this has only matches by chance, as hexadecimal digits do.
const SLIGHT_SAVING: usize = 6 << 10;
const LARGE_TABLE: usize = WorkMemory::SIZE / 2;
const SMALL_TABLE: usize = LARGE_TABLE / 2;
/// Factors for Fibonacci hashing: the top bits of a product depend on all the bytes of a key. The
/// first is negated, which makes it short enough to be part of an instruction.
const GOLDEN_32: u32 = 0x9e37_79b1_u32.wrapping_neg();
const GOLDEN_64: u64 = 0x9e37_79b1_7f4a_7c15;

/// What follows a match closely.
pub(super) enum Next {
    /// A whole match of less than [`REACH`] bytes.
    Short(Match),
    /// The first part of a match, for `match_end`.
    Open(Match),
}

/// A match whose end is not yet known.
#[derive(Clone, Copy)]
struct Hit<'a> {
    known: Match,
    /// The [`SPAN`] after it.
    here: Source<'a>,
    /// The [`SPAN`] at its distance before that.
    there: Source<'a>,
}

impl Hit<'_> {
    #[inline(always)]
    fn extend(self) -> Option<Next> {
        let Self { known, here, there } = self;
        Some(match first_difference(known.end, here, there) {
            Some(end) => Next::Short(Match { end, ..known }),
            None => Next::Open(Match {
                end: known.end.plus(SPAN),
                ..known
            }),
        })
    }
}

/// Remembers where the bytes with each hash were last seen, as 16-bit positions.
///
/// In a large input those wrap, which at worst suggests a wrong place: every suggestion is
/// compared before it counts.
pub(super) struct Greedy<'a, P> {
    source: Source<'a>,
    table: &'a mut [[u8; 2]],
    /// Where the present stretch ends, or the last key does if that is sooner.
    limit: usize,
    /// The bytes that were saved before the present stretch.
    saved: usize,
    profile: PhantomData<P>,
}

impl<'a, P: Profile> Greedy<'a, P> {
    /// The bytes that [`Self::key`] loads.
    const KEY: usize = if P::THOROUGH { QUAD } else { 8 };

    #[inline(always)]
    pub(super) fn new(source: Source<'a>, work: &'a mut WorkMemory) -> Self {
        Self {
            source,
            table: match P::LARGE {
                true => work.zeroed::<LARGE_TABLE>(),
                false => work.zeroed::<SMALL_TABLE>(),
            },
            limit: Self::limit(source, 0),
            saved: 0,
            profile: PhantomData,
        }
    }

    #[inline(always)]
    fn limit(source: Source<'_>, at: usize) -> usize {
        let keys_end = source.len().saturating_sub(Self::KEY);
        match P::LARGE {
            true => keys_end.min(stretch_end(at)),
            false => keys_end,
        }
    }

    /// The bytes to hash at `at`, the first of them lowest. Others may follow above them.
    #[inline(always)]
    fn key(bytes: Source<'_>, at: usize) -> Option<u64> {
        match P::THOROUGH {
            true => bytes.quad(at).map(u64::from),
            false => bytes.octet(at),
        }
    }

    /// The key at `at`, given the one a byte `before`.
    #[inline(always)]
    fn next_key(bytes: Source<'_>, at: usize, before: u64) -> Option<u64> {
        if WORDWISE {
            return Self::key(bytes, at);
        }
        let last = Self::KEY - 1;
        Some(before >> 8 | u64::from(bytes.byte(at.plus(last))?) << (8 * last))
    }

    /// Records `key` as seen at `at`, and returns the position that it replaces.
    #[inline(always)]
    fn remember(&mut self, at: usize, key: u64) -> u16 {
        // The second factor shifts out two of the eight bytes.
        let hash = match P::THOROUGH {
            true => (key as u32).wrapping_mul(GOLDEN_32),
            false => (key.wrapping_mul(const { GOLDEN_64 << 16 }) >> 32) as u32,
        };
        let slot = hash >> const { 32 - if P::LARGE { LARGE_TABLE } else { SMALL_TABLE }.ilog2() };
        self.table.get_mut(slot as usize).map_or(0, |entry| {
            u16::from_ne_bytes(core::mem::replace(entry, (at as u16).to_ne_bytes()))
        })
    }

    /// Makes a long run of one byte suggest only its own continuation. A later run is smaller as a
    /// literal and a match, than as a match of this run and another for its rest.
    #[inline(always)]
    pub(super) fn forget_run(&mut self, found: Match) {
        if P::THOROUGH && P::LARGE && found.len() > MID_MAX_SHORT_LEN {
            let quad = self.source.quad(found.end.minus(QUAD));
            if let Some(quad) = quad.filter(|&quad| quad != 0 && quad == quad.rotate_left(8)) {
                self.remember(found.end.minus(1), quad.into());
            }
        }
    }

    /// The last position up to `at` whose low bits are `seen`.
    #[inline(always)]
    fn position(at: usize, seen: u16) -> usize {
        match P::LARGE {
            true => at.minus((at as u16).wrapping_sub(seen).into()),
            false => seen.into(),
        }
    }

    /// Finds an earlier `key`, the bytes at `at`, and returns its distance and its bytes.
    ///
    /// `at` must be beyond 0 and beyond every position that was remembered.
    #[inline(always)]
    fn probe(&mut self, at: usize, key: u64) -> Option<(usize, Source<'a>)> {
        let from = Self::position(at, self.remember(at, key));
        let distance = at.minus(from);
        let there = self.source.window(from, WINDOW)?;
        if !starts_with(there, key as u32) {
            return None;
        }
        if P::LARGE {
            // Stale positions make the next test unpredictable, unless it stays behind the last.
            keep_apart();
            if !(1..ZEROS_DISTANCE).contains(&distance) {
                return None;
            }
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
        let first = Self::key(here, 0)?;
        // A match after `literals`, up to the end of the quad at `skip`, which `there` starts with.
        let hit = |literals: usize, skip: usize, distance: usize, there: Source<'a>| {
            Some(Hit {
                known: Match {
                    start: last.end.plus(literals),
                    end: last.end.plus(skip + QUAD),
                    distance,
                },
                here: here.window(skip + QUAD, SPAN)?,
                there: there.window(QUAD, SPAN)?,
            })
        };
        let hit = 'found: {
            if let Some((distance, there)) = self.probe(last.end, first) {
                break 'found hit(0, 0, distance, there);
            }
            // A record often differs from an earlier one in a byte and then agrees again, at the
            // last distance.
            let again = self.source.window(last.end.minus(last.distance), WINDOW)?;
            let mut key = Self::next_key(here, 1, first)?;
            let difference = key ^ Self::key(again, 1)?;
            // The quick search allows two. In a table of numbers, that hides a better match.
            if difference <= if P::THOROUGH { 0 } else { 0xff } {
                let literals = 1 + usize::from(difference != 0);
                // If this starts a run of one byte, the rest of that run is then one more match.
                self.remember(last.end.plus(1), key);
                on_literals(first as u32, literals);
                break 'found hit(literals, 1, last.distance, again.after(1)?);
            }
            for skip in 1..MAX_TRAILING_LITERALS + 1 {
                if skip > 1 {
                    key = Self::next_key(here, skip, key)?;
                }
                if let Some((distance, there)) = self.probe(last.end.plus(skip), key) {
                    on_literals(first as u32, skip);
                    break 'found hit(skip, skip, distance, there);
                }
            }
            None
        };
        hit?.extend()
    }

    /// Searches the rest of the source after `last`, or with [`Match::NONE`] all of it. Returns the
    /// first part of a match, for `match_end`. The stream up to `last` has `written` bytes.
    #[inline(always)]
    pub(super) fn further(&mut self, last: Match, written: usize) -> Option<Match> {
        let (at, distance) = self.scan(last, written)?;
        Some(Match {
            // The thorough search seldom steps over the start of a match.
            start: match P::THOROUGH {
                true => at,
                false => match_start(self.source, at, distance, last.next_start()),
            },
            end: at.plus(QUAD),
            distance,
        })
    }

    /// The position and the distance of a quad that repeats, beyond [`Self::soon_after`]'s.
    ///
    /// The thorough search tries the places that the in-tree encoder does, and no more. In data
    /// that is nearly noise, one more hit would keep the steps short and take many times as long.
    #[inline(always)]
    fn scan(&mut self, last: Match, written: usize) -> Option<(usize, usize)> {
        // Only a match was followed by those four probes.
        let mut at = match last.distance {
            0 => last.next_start(),
            _ => last.end.plus(MAX_TRAILING_LITERALS + 1),
        };
        if !P::THOROUGH && last.distance != 0 {
            // Here the next field of a record starts, if one of four bytes ended the match.
            let again = Self::key(self.source, at.minus(last.distance))?;
            if again == Self::key(self.source, at)? {
                return Some((at, last.distance));
            }
        }
        let singles = match P::THOROUGH {
            true => last.end.plus(SINGLE_STEPS),
            false => at.plus(1),
        };
        let mut key = if WORDWISE {
            0
        } else {
            Self::key(self.source, at.minus(1))?
        };
        // With a bound that is not constant, the compiler keeps this loop small.
        while at < singles.min(self.limit) {
            key = Self::next_key(self.source, at, key)?;
            if let Some((distance, _)) = self.probe(at, key) {
                return Some((at, distance));
            }
            at = at.plus(1);
        }
        let mut origin = last.end;
        loop {
            let mut next = at;
            while next < self.limit {
                at = next;
                let mut key = Self::key(self.source, at)?;
                if !P::THOROUGH {
                    // Of a pair it probes only the second, and extends a hit backwards.
                    self.remember(at, key);
                    at = at.plus(1);
                    key = Self::next_key(self.source, at, key)?;
                }
                if let Some((distance, _)) = self.probe(at, key) {
                    return Some((at, distance));
                }
                next = step(origin, at, P::HASTE);
                at = at.plus(1);
            }
            origin = at.max(self.limit);
            at = origin;
            self.start_stretch(at, last.end.saturating_sub(written))?;
        }
    }

    /// Goes on from `at`, unless the source ends there. So far the stream has `saved` bytes.
    #[inline(always)]
    fn start_stretch(&mut self, at: usize, saved: usize) -> Option<()> {
        seldom();
        self.limit = Self::limit(self.source, at);
        if !P::LARGE || at >= self.limit {
            return None;
        }
        // A full table would keep such matches coming, and so keep the steps short.
        if saved.saturating_sub(self.saved) < SLIGHT_SAVING {
            self.table.fill([0; 2]);
        }
        self.saved = saved;
        Some(())
    }
}
