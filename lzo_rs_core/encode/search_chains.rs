// SPDX-License-Identifier: GPL-2.0

//! Finds matches for level 3. It uses hash chains, which link every position to the previous one
//! with the same hash.
//!
//! To improve on the current match, another must cover the first byte after it. So the search
//! follows the chain for the few bytes that end with that byte, and extends each candidate in both
//! directions. This one lookup finds longer matches, matches that start a little later, and the
//! next match.
//!
//! The work is bounded: each lookup advances by at least a byte, and compares at most [`DEPTH`]
//! candidates plus one at the previous match's distance, for about [`ENOUGH`] bytes in each
//! direction. Even if the source changes during the search, the matches come in order, do not
//! overlap, and lie within the source.

#![forbid(unsafe_code)]

use super::buffer::{Source, WorkMemory};
use super::compare::{match_end, match_start, Match};
use super::exact::Exact;
use super::format::*;
use super::pace::{step, stretch_end};

const SLOTS: usize = WorkMemory::SIZE / 4;
/// How many positions of a chain to try. With only one, some data compresses worse than at level 2.
const DEPTH: usize = 2;
/// A match of this length is taken without looking for a better one.
const ENOUGH: usize = 64;
/// Positions are linked this many at a time, which makes that loop predictable.
const BATCH: usize = 32;
/// For each 64 bytes that pass without a match, the search's step grows by this many bytes.
const HASTE: usize = 2;

/// The hash chains. `HASHED` is the number of bytes to hash: 3 or 4.
///
/// Positions are stored in 16 bits, and links are reused after [`SLOTS`] positions. At worst that
/// yields a wrong candidate, which is harmless because every candidate's bytes are compared.
pub(super) struct Chains<'a, const HASHED: usize> {
    source: Source<'a>,
    /// The last position of each hash.
    heads: &'a mut [[u8; 2]; SLOTS],
    /// For each position, the one before it in its chain.
    links: &'a mut [[u8; 2]; SLOTS],
    /// The positions before this are linked.
    linked: usize,
}

impl<'a, const HASHED: usize> Chains<'a, HASHED> {
    #[inline(always)]
    pub(super) fn new(source: Source<'a>, work: &'a mut WorkMemory) -> Option<Self> {
        let (heads, links) = work.zeroed::<{ 2 * SLOTS }>().split_first_chunk_mut()?;
        Some(Self {
            source,
            heads,
            links: links.first_chunk_mut()?,
            linked: 0,
        })
    }

    /// The first `HASHED` bytes of `quad`, shifted into the top bits.
    #[inline(always)]
    fn key(quad: u32) -> u32 {
        quad << const { 32 - 8 * HASHED }
    }

    #[inline(always)]
    fn link(&mut self, at: usize, quad: u32) {
        let slot = Self::key(quad).wrapping_mul(0x9e37_79b1) >> const { 32 - SLOTS.ilog2() };
        let head = &mut self.heads[slot as usize % SLOTS];
        self.links[at % SLOTS] = core::mem::replace(head, (at as u16).to_ne_bytes());
    }

    /// If this were not inlined, all of `self` would have to stay in memory, which takes 64 bytes
    /// more of stack.
    #[inline(always)]
    fn link_batch(&mut self) {
        let (first, source) = (self.linked, self.source);
        self.linked = first.plus(BATCH);
        if let Some(batch) = source.window(first, BATCH + 3) {
            // Tells the compiler that a batch does not wrap around the links.
            let first = first / BATCH * BATCH;
            for offset in 0..BATCH {
                self.link(first | offset, batch.quad(offset).unwrap_or_default());
            }
        } else {
            for at in first..self.linked {
                self.link(at, source.quad(at).unwrap_or_default());
            }
        }
    }

    /// Links the positions up to `at`, and some beyond.
    #[inline(always)]
    fn link_through(&mut self, at: usize) {
        while self.linked <= at {
            self.link_batch();
        }
    }

    /// How far before `at` lies the position that precedes `from` in its chain.
    #[inline(always)]
    fn earlier(&self, at: usize, from: usize) -> usize {
        let link = u16::from_ne_bytes(self.links[from % SLOTS]);
        (at as u16).wrapping_sub(link).into()
    }

    /// Whether the `HASHED` bytes at `at` also occur `distance` before. `quad` is the four bytes at
    /// `at`.
    #[inline(always)]
    fn occurs(&self, at: usize, quad: u32, distance: usize) -> bool {
        let there = self.source.quad(at.minus(distance));
        there.is_some_and(|there| Self::key(there ^ quad) == 0)
    }

    /// The match with the highest `worth`, among those that cover the `HASHED` bytes at `at` and do
    /// not start before `limit`. Returns `None` if none has a positive worth.
    #[inline(always)]
    fn best(
        &self,
        at: usize,
        limit: usize,
        last_distance: usize,
        worth: impl Fn(Match) -> isize,
    ) -> Option<Match> {
        let (source, quad) = (self.source, self.source.quad(at)?);
        let mut best = (0, Match::NONE);
        let (mut distance, mut in_chain) = (last_distance, 0);
        for _ in 0..1 + DEPTH {
            if distance != 0 && self.occurs(at, quad, distance) {
                let reach = at.plus(ENOUGH);
                let found = Match {
                    start: match_start(source, at, distance, limit),
                    end: match_end(source, at.plus(HASHED), distance, reach),
                    distance,
                };
                let worth = worth(found);
                if worth > best.0 {
                    best = (worth, found);
                }
            }
            distance = self.earlier(at, at.minus(in_chain));
            if distance <= in_chain || distance >= ZEROS_DISTANCE {
                break;
            }
            in_chain = distance;
        }
        (best.0 > 0).then_some(best.1)
    }

    /// The first match after `last` that saves any bytes.
    #[inline(always)]
    fn first_after(&mut self, last: Match) -> Option<Match> {
        let (mut origin, mut at) = (last.end, last.next_start());
        loop {
            let quad = self.source.quad(at)?;
            self.link_through(at);
            if self.occurs(at, quad, self.earlier(at, at)) {
                let limit = last.next_start().max(at.saturating_sub(ENOUGH));
                if let Some(found) = self.best(at, limit, last.distance, saving) {
                    return Some(found);
                }
            }
            at = step(origin, at, HASTE);
            if HASHED > 3 && at >= stretch_end(origin) {
                origin = stretch_end(origin);
                at = origin;
            }
        }
    }

    /// The match to write after `last`.
    ///
    /// `pending` carries a match from one call to the next. On entry it is the remainder of a match
    /// that overlapped `last`, and on return the remainder of one that overlaps the result. It is
    /// [`Match::NONE`] if there is no such match.
    #[inline(always)]
    pub(super) fn next(&mut self, last: Match, pending: &mut Match) -> Option<Match> {
        let mut found = match core::mem::replace(pending, Match::NONE) {
            Match { distance: 0, .. } => self.first_after(last)?,
            rest => Match {
                start: last.end,
                ..rest
            },
        };
        while found.len() < ENOUGH {
            let at = found.end.minus(HASHED - 1);
            self.link_through(at);
            let Some(further) = self.best(at, found.start, last.distance, |further| {
                // The bytes of `found` before `further` become literals or a shorter match, so
                // count at most two bytes for them.
                let uncovered = further.start.minus(found.start).min(2);
                let reach = further.end.minus(found.start).minus(uncovered);
                if saving(further) > 0 {
                    reach.minus(size(further)) as isize
                } else {
                    0
                }
            }) else {
                return Some(found);
            };
            let rest = Match {
                start: found.end,
                ..further
            };
            if !replaces(further, found, rest, last) {
                *pending = if saving(rest) > 0 { rest } else { Match::NONE };
                return Some(found);
            }
            found = further;
        }
        found.end = match_end(self.source, found.end, found.distance, usize::MAX);
        Some(found)
    }
}

/// Whether to drop `found`, and write literals and then `further` instead of `found` and then the
/// `rest` of `further`. A tie favours dropping it, which leaves one instruction fewer to decode.
#[inline(always)]
fn replaces(further: Match, found: Match, rest: Match, last: Match) -> bool {
    let is_run = |found: Match| found.start.minus(last.end) > MAX_TRAILING_LITERALS;
    let literals = further.start.minus(found.start);
    let opcode = usize::from(is_run(further) != is_run(found));
    literals.plus(opcode).plus(size(further)) <= size(found) + size(rest).min(rest.len())
}

/// About how many bytes a match takes in the stream.
#[inline(always)]
fn size(found: Match) -> usize {
    let (len, distance) = (found.len(), found.distance);
    // Neither test is predictable, so neither may branch.
    #[allow(clippy::needless_bitwise_bool)]
    let is_near = (distance <= NEAR_MAX_DISTANCE) & (len <= NEAR_MAX_LEN);
    let longest = if distance > MID_MAX_DISTANCE {
        FAR_MAX_SHORT_LEN
    } else {
        MID_MAX_SHORT_LEN
    };
    3 - usize::from(is_near) + usize::from(len > longest)
}

/// The bytes that a match saves. One that saves none would only take time to decode.
#[inline(always)]
fn saving(found: Match) -> isize {
    found.len().wrapping_sub(size(found)) as isize
}
