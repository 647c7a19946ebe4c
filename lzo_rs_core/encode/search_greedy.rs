// SPDX-License-Identifier: GPL-2.0

//! Finds matches for levels 1 and 2, and takes each one as soon as it is found.
//!
//! Whatever bytes are read, the matches come in order, do not overlap, and lie within the source.
//! So a source that changes during the search still gives a valid stream.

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
/// The most trailing literals, and [`REACH`] bytes after them. One bounds check covers all of
/// these.
const WINDOW: usize = MAX_TRAILING_LITERALS + REACH;
/// For this many bytes after a match, level 2 tries every position.
const SINGLE_STEPS: usize = 32;
/// If a stretch of 48 KiB saves fewer bytes than this, its matches are taken to be mere chance,
/// like those among random hexadecimal digits.
const SLIGHT_SAVING: usize = 6 << 10;
const LARGE_TABLE: usize = WorkMemory::SIZE / 2;
const SMALL_TABLE: usize = LARGE_TABLE / 2;
/// Multipliers for Fibonacci hashing, in which the top bits of the product depend on all the bytes
/// of the key. The 32-bit one is negated so that it fits in an instruction's immediate operand.
const GOLDEN_32: u32 = 0x9e37_79b1_u32.wrapping_neg();
const GOLDEN_64: u64 = 0x9e37_79b1_7f4a_7c15;

/// A match that starts within three bytes of the end of the previous one.
pub(super) enum Next {
    /// A whole match of less than [`REACH`] bytes.
    Short(Match),
    /// The first part of a match. `match_end` must find the rest.
    Open(Match),
}

/// A match whose end is not yet known.
#[derive(Clone, Copy)]
struct Hit<'a> {
    known: Match,
    /// The [`SPAN`] bytes that follow the known part.
    here: Source<'a>,
    /// The [`SPAN`] bytes to compare them with, which lie the match's distance earlier.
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

/// The greedy search. Its table holds the last position at which each hash was seen, in 16 bits. A
/// *key* is the bytes at a position that are loaded for hashing.
///
/// In a large input the positions wrap. At worst that yields a wrong candidate, which is harmless
/// because every candidate's bytes are compared.
pub(super) struct Greedy<'a, P> {
    source: Source<'a>,
    table: &'a mut [[u8; 2]],
    /// The end of the current stretch (see `pace.rs`), or the position of the source's last key if
    /// that comes first.
    limit: usize,
    /// How many bytes compression had saved before the current stretch.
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

    /// The key at `at`, as a little-endian number. Its top bytes may play no part in the hash.
    #[inline(always)]
    fn key(bytes: Source<'_>, at: usize) -> Option<u64> {
        match P::THOROUGH {
            true => bytes.quad(at).map(u64::from),
            false => bytes.octet(at),
        }
    }

    /// The key at `at`. `before` is the key at `at - 1`, which saves loads if bytes are read
    /// singly.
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
        // The shift in the 64-bit multiplier drops the top two bytes of the key, so six are hashed.
        let hash = match P::THOROUGH {
            true => (key as u32).wrapping_mul(GOLDEN_32),
            false => (key.wrapping_mul(const { GOLDEN_64 << 16 }) >> 32) as u32,
        };
        let slot = hash >> const { 32 - if P::LARGE { LARGE_TABLE } else { SMALL_TABLE }.ilog2() };
        self.table.get_mut(slot as usize).map_or(0, |entry| {
            u16::from_ne_bytes(core::mem::replace(entry, (at as u16).to_ne_bytes()))
        })
    }

    /// After a long run of one byte value, points that value's table entry at the end of the run,
    /// so that a later run does not match this one. The later run is smaller as a literal plus a
    /// match of itself than as a match of this run plus a second match for the remainder.
    #[inline(always)]
    pub(super) fn forget_run(&mut self, found: Match) {
        if P::THOROUGH && P::LARGE && found.len() > MID_MAX_SHORT_LEN {
            let quad = self.source.quad(found.end.minus(QUAD));
            if let Some(quad) = quad.filter(|&quad| quad != 0 && quad == quad.rotate_left(8)) {
                self.remember(found.end.minus(1), quad.into());
            }
        }
    }

    /// Expands a 16-bit table entry to the last position up to `at` whose low bits are `seen`.
    #[inline(always)]
    fn position(at: usize, seen: u16) -> usize {
        match P::LARGE {
            true => at.minus((at as u16).wrapping_sub(seen).into()),
            false => seen.into(),
        }
    }

    /// Looks up `key`, which is the key at `at`, and records `at` in its place. If the earlier
    /// position starts with the same four bytes, returns its distance and the bytes there.
    ///
    /// `at` must be greater than 0 and than every position in the table.
    #[inline(always)]
    fn probe(&mut self, at: usize, key: u64) -> Option<(usize, Source<'a>)> {
        let from = Self::position(at, self.remember(at, key));
        let distance = at.minus(from);
        let there = self.source.window(from, WINDOW)?;
        if !starts_with(there, key as u32) {
            return None;
        }
        if P::LARGE {
            // Stale positions make the test of the distance unpredictable. Keep it after the
            // comparison of the bytes, which rejects most of them.
            keep_apart();
            if !(1..ZEROS_DISTANCE).contains(&distance) {
                return None;
            }
        }
        Some((distance, there))
    }

    /// Tries the four positions from the end of `last`, where most matches in memory pages start.
    /// If it finds a match after some literals, it first passes their bytes and their count to
    /// `on_literals`.
    #[inline(always)]
    pub(super) fn soon_after(
        &mut self,
        last: Match,
        mut on_literals: impl FnMut(u32, usize),
    ) -> Option<Next> {
        let here = self.source.window(last.end, WINDOW)?;
        let first = Self::key(here, 0)?;
        // Describes a match that starts `literals` bytes after `last`. It is known to extend
        // through the four bytes at offset `skip`, which equal the first four of `there`.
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
            // A record often differs from an earlier one in a single byte and then agrees again, so
            // try the last match's distance after one literal.
            let again = self.source.window(last.end.minus(last.distance), WINDOW)?;
            let mut key = Self::next_key(here, 1, first)?;
            let difference = key ^ Self::key(again, 1)?;
            // Level 1 also allows a second differing byte. Level 2 does not, because in a table of
            // numbers that would hide a better match.
            if difference <= if P::THOROUGH { 0 } else { 0xff } {
                let literals = 1 + usize::from(difference != 0);
                // Record this position, so that if a run of one byte value starts here, the rest of
                // that run takes only one more match.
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

    /// Searches the source after `last`, or all of it if `last` is [`Match::NONE`]. Returns the
    /// first part of a match, and `match_end` must find the rest. `written` is the length of the
    /// stream so far.
    #[inline(always)]
    pub(super) fn further(&mut self, last: Match, written: usize) -> Option<Match> {
        let (at, distance) = self.scan(last, written)?;
        Some(Match {
            // Level 2 seldom steps over the start of a match, so only level 1 extends it backwards.
            start: match P::THOROUGH {
                true => at,
                false => match_start(self.source, at, distance, last.next_start()),
            },
            end: at.plus(QUAD),
            distance,
        })
    }

    /// Finds four bytes that occurred earlier, beyond the positions that [`Self::soon_after`]
    /// tried. Returns their position and distance.
    ///
    /// Level 2 tries the positions that the kernel's C encoder tries, and no more. In nearly
    /// incompressible data, extra matches would keep the steps short, and the search would take
    /// many times as long.
    #[inline(always)]
    fn scan(&mut self, last: Match, written: usize) -> Option<(usize, usize)> {
        // `soon_after` has already tried four positions, but only if `last` is a real match.
        let mut at = match last.distance {
            0 => last.next_start(),
            _ => last.end.plus(MAX_TRAILING_LITERALS + 1),
        };
        if !P::THOROUGH && last.distance != 0 {
            // If a differing four-byte field ended the last match, the record's next field starts
            // here. Try the same distance again.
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
                    // Level 1 records two adjacent positions but looks up only the second.
                    // `further` then extends a match backwards.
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

    /// Starts a new stretch at `at`, or returns `None` if the source ends there. `saved` is how
    /// many bytes compression has saved so far.
    #[inline(always)]
    fn start_stretch(&mut self, at: usize, saved: usize) -> Option<()> {
        seldom();
        self.limit = Self::limit(self.source, at);
        if !P::LARGE || at >= self.limit {
            return None;
        }
        // Clear the table after a stretch of chance matches. A full one would keep producing them,
        // and so keep the steps short.
        if saved.saturating_sub(self.saved) < SLIGHT_SAVING {
            self.table.fill([0; 2]);
        }
        self.saved = saved;
        Some(())
    }
}
