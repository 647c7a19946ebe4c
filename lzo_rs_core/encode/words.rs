// SPDX-License-Identifier: GPL-2.0

//! Encodes a page of 64-bit records, a word at a time.
//!
//! A field that differs from that of an earlier record mostly does so in its low bytes. So the word
//! in which one match ends nearly always starts the next, and one branch for each word is enough.
//! That branch follows the records' layout, which the processor learns within the page.
//!
//! Matches come in order, do not overlap, and lie within the source, whatever bytes are read. So a
//! source that changes meanwhile still gives a valid stream.

#![forbid(unsafe_code)]

use super::buffer::{prefetch_code, Destination, Source, WorkMemory};
use super::compare::{match_end, Match};
use super::emit;
use super::exact::Exact;
use super::format::*;
use super::hint::{keep_apart, seldom};
use super::profile::{Profile, GOLDEN_32, GOLDEN_64};
use core::marker::PhantomData;

const WORD: usize = 8;
/// A match starts at most this far into a word, which leaves it three bytes.
const LATEST_START: usize = WORD - 3;
/// The longest match with one length byte. Beyond it, zeros are smaller as a run.
const LONGEST: usize = MID_MAX_SHORT_LEN + 255;
/// For each this many bytes without a match, the search steps a word further.
const PATIENCE: usize = 64;
const SLOTS: usize = 512;

/// Each table remembers where something was last seen. Level 1 has only the first two.
#[derive(Clone, Copy)]
enum Table {
    /// A whole word.
    Word,
    /// The four bytes from a word's fourth, which a pointer shares with many others.
    Fourth,
    /// The four from its third. Without this and the next, records of numbers or of pointers
    /// within a narrow range take up to a fifth more than with the in-tree encoder.
    Third,
    /// The four from its second.
    Second,
    /// Four bytes at any place, where no word had a match.
    Bytes,
}

/// An earlier place to compare a word with.
#[derive(Clone, Copy)]
struct Candidate {
    from: usize,
    /// The XOR of the two. The smaller it is, the more of their high bytes are alike.
    difference: u64,
}

impl Candidate {
    #[inline(always)]
    fn new(source: Source<'_>, word: u64, from: usize) -> Option<Self> {
        let difference = word ^ source.octet(from)?;
        Some(Self { from, difference })
    }

    #[inline(always)]
    fn or_closer(self, other: Self) -> Self {
        match other.difference < self.difference {
            true => other,
            false => self,
        }
    }

    #[inline(always)]
    fn starts_a_match(self) -> bool {
        self.difference >> (8 * LATEST_START) == 0
    }
}

/// Writes the stream of a `source` of at most [`MID_MAX_DISTANCE`] bytes.
#[inline(never)]
#[must_use]
pub(super) fn write<P: Profile>(
    format: Format,
    source: Source<'_>,
    out: &mut Destination<'_>,
    work: &mut WorkMemory,
) -> Option<()> {
    /// About the size of this function for level 2, on x86-64. A test compares the two.
    const CODE: usize = 4096;

    prefetch_code(CODE);
    let tables: &mut [[u8; 2]] = match P::THOROUGH {
        true => work.zeroed::<{ 5 * SLOTS }>(),
        false => work.zeroed::<{ 2 * SLOTS }>(),
    };
    let mut search = Words::<P> {
        source,
        tables,
        profile: PhantomData,
    };
    out.in_registers(
        #[inline(always)]
        |out| {
            emit::header(out, format)?;
            let mut last = Match::NONE;
            loop {
                let next = search.further(last);
                emit::literals(out, source, last, next)?;
                let Some(first) = next else {
                    return emit::end(out);
                };
                last = search.write_close_matches(out, first)?;
                last = emit::copy(out, format, source, last, false)?;
            }
        },
    )
}

struct Words<'a, P> {
    source: Source<'a>,
    tables: &'a mut [[u8; 2]],
    profile: PhantomData<P>,
}

impl<P: Profile> Words<'_, P> {
    /// Records that the key with this `hash` was seen at `at`, and returns where it was seen before.
    #[inline(always)]
    fn remember(&mut self, table: Table, hash: u32, at: usize) -> usize {
        let slot = table as usize * SLOTS + (hash >> const { 32 - SLOTS.ilog2() }) as usize;
        self.tables.get_mut(slot).map_or(0, |entry| {
            u16::from_ne_bytes(core::mem::replace(entry, (at as u16).to_ne_bytes())).into()
        })
    }

    /// The best of the `present` candidate for the `word` at `at` and those of the tables.
    ///
    /// It has no branch that depends on the words, as none would be predictable.
    #[inline(always)]
    fn choose(&mut self, at: usize, word: u64, present: Candidate) -> Option<Candidate> {
        let (source, here) = (self.source, self.source.window(at, WORD)?);
        let hash = |offset: usize| Some(here.quad(offset)?.wrapping_mul(GOLDEN_32));
        let mut seen = |table, hash| Candidate::new(source, word, self.remember(table, hash, at));
        let mut best = seen(Table::Fourth, hash(3)?)?;
        if P::THOROUGH {
            best = best.or_closer(seen(Table::Third, hash(2)?)?);
            best = best.or_closer(seen(Table::Second, hash(1)?)?);
        }
        best = best.or_closer(seen(
            Table::Word,
            (word.wrapping_mul(GOLDEN_64) >> 32) as u32,
        )?);
        // The present distance is the likeliest to go on matching, so another must save a byte.
        let top_byte = present.difference.checked_ilog2().unwrap_or(0) & !7;
        Some(match best.difference >> top_byte {
            0 => best,
            _ => present,
        })
    }

    /// Searches the source after `last`, or with [`Match::NONE`] all of it. Returns the first part
    /// of a match.
    #[inline(always)]
    fn further(&mut self, last: Match) -> Option<Match> {
        let source = self.source;
        let (mut at, mut byte) = (last.end / WORD * WORD, last.next_start());
        let found = |start: usize, end, distance| {
            Some(Match {
                start,
                end,
                distance,
            })
        };
        loop {
            at = at.plus(WORD);
            let word = source.octet(at)?;
            while P::THOROUGH && byte < at {
                let key = source.quad(byte)?;
                let from = self.remember(Table::Bytes, key.wrapping_mul(GOLDEN_32), byte);
                if source.quad(from)? == key {
                    return found(byte, byte.plus(4), byte.minus(from));
                }
                byte = byte.plus(1);
            }
            let present = Candidate::new(source, word, at.minus(last.distance.max(1)))?;
            let best = self.choose(at, word, present)?;
            if best.starts_a_match() {
                let start = at.plus(unlike_bytes(best.difference));
                return found(start, at.plus(WORD), at.minus(best.from));
            }
            let skipped = at.minus(last.end) / PATIENCE * WORD;
            if skipped != 0 {
                at = at.plus(skipped);
                byte = at.plus(WORD - 1);
            }
        }
    }

    /// Goes on from the `first` part of a match, for as long as each match starts in the word that
    /// ends the one before. Writes all of them but the last, which it returns.
    #[inline(always)]
    fn write_close_matches(&mut self, out: &mut Destination<'_>, first: Match) -> Option<Match> {
        let source = self.source;
        let compare = |at: usize, from: usize| {
            let word = source.octet(at)?;
            Some((word, Candidate::new(source, word, from)?))
        };
        let (mut start, mut at) = (first.start, first.end / WORD * WORD);
        let mut from = at.wrapping_sub(first.distance);
        // Where there is no word to compare, this gives how far the last match is known to reach.
        let end = 'series: {
            let Some((mut word, mut present)) = compare(at, from) else {
                break 'series first.end;
            };
            present.difference &= u64::MAX << (first.end % WORD * 8);
            // The tables may hold that word already, and it would find itself.
            if P::THOROUGH && present.difference != 0 && at <= start {
                break 'series first.end;
            }
            loop {
                while present.difference == 0 {
                    (at, from) = (at.plus(WORD), from.plus(WORD));
                    let Some(next) = compare(at, from) else {
                        break 'series at;
                    };
                    (word, present) = next;
                }
                // This comes first, because the next branch waits for it.
                let best = self.choose(at, word, present);
                let alike_bits = present.difference.trailing_zeros() & !7;
                let alike = alike_bits as usize / 8;
                let found = Match {
                    start,
                    end: at.plus(alike),
                    distance: at.minus(from),
                };
                let Some(best) = best else { return Some(found) };
                let unlike = best.difference >> alike_bits;
                // After more literals, the search by bytes does better.
                if unlike >> (8 * MAX_TRAILING_LITERALS) != 0 {
                    seldom();
                    return Some(found);
                }
                keep_apart();
                if alike > LATEST_START {
                    seldom();
                    return Some(found);
                }
                keep_apart();
                if !best.starts_a_match() {
                    seldom();
                    return Some(found);
                }
                if found.len() <= MID_MAX_SHORT_LEN {
                    emit::short_match(out, found.distance, found.len())?;
                } else {
                    seldom();
                    if found.len() > LONGEST {
                        return Some(found);
                    }
                    emit::mid_match(out, found.distance, found.len())?;
                }
                let count = unlike_bytes(unlike);
                emit::trailing_literals(out, (word >> alike_bits) as u32, count);
                start = found.end.plus(count);
                (at, from) = (at.plus(WORD), best.from.plus(WORD));
                let Some(next) = compare(at, from) else {
                    break 'series at;
                };
                (word, present) = next;
            }
        };
        seldom();
        let distance = at.wrapping_sub(from);
        let end = match_end(source, end, distance, usize::MAX);
        Some(Match {
            start,
            end,
            distance,
        })
    }
}

/// How many low bytes of two words to leave out for the rest to be alike, given their XOR. That
/// must not have its top bit.
#[inline(always)]
fn unlike_bytes(difference: u64) -> usize {
    ((difference << 1 | 1).ilog2() as usize).plus(7) / 8
}
