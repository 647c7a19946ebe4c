// SPDX-License-Identifier: GPL-2.0

//! The encoder: writes the matches that a level's search finds, and the bytes between as literals.

#![forbid(unsafe_code)]

mod bound;
mod compare;
mod emit;
mod pace;
mod profile;
mod search_chains;
mod search_greedy;
#[cfg(test)]
mod tests;

use super::{buffer, copy, cpu, error, exact, format, hint};
use buffer::{prefetch_code, Destination, Source, WorkMemory};
use compare::{match_end, Match};
use error::OutputTooSmall;
use exact::Exact;
use format::*;
use hint::seldom;
use profile::{Fast, Profile, Thorough, SMALL_INPUT};
use search_chains::Chains;
use search_greedy::{Greedy, Next};

/// How hard the encoder looks for matches. One decoder reads every level.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Level {
    /// Level 1: finds only longer matches, which makes both encoding and decoding faster.
    Fast = 1,
    /// Level 2.
    #[default]
    Default = 2,
    /// Level 3: gives the smallest streams. Encoding is several times slower, and decoding is as
    /// fast.
    Dense = 3,
}

impl Level {
    /// The level of that number, 1 to 3.
    #[inline]
    pub const fn from_number(number: i32) -> Option<Self> {
        match number {
            1 => Some(Self::Fast),
            2 => Some(Self::Default),
            3 => Some(Self::Dense),
            _ => None,
        }
    }
}

/// Encodes `source` into `out`, which must be empty.
#[inline(never)]
pub(crate) fn encode(
    format: Format,
    level: Level,
    source: Source<'_>,
    out: &mut Destination<'_>,
    work: &mut WorkMemory,
) -> Result<(), OutputTooSmall> {
    let search = |out: &mut Destination<'_>| match level {
        Level::Fast => by_size::<Fast<false>, Fast<true>>(format, source, out, work),
        Level::Default => by_size::<Thorough<false>, Thorough<true>>(format, source, out, work),
        Level::Dense => densest(format, source, out, work),
    };
    bound::or_literals(format, source, out, search).ok_or(OutputTooSmall)
}

#[inline(always)]
#[must_use]
fn by_size<Small: Profile, Large: Profile>(
    format: Format,
    source: Source<'_>,
    out: &mut Destination<'_>,
    work: &mut WorkMemory,
) -> Option<()> {
    match source.len() > SMALL_INPUT {
        false => greedy::<Small>(format, source, out, work),
        true => greedy::<Large>(format, source, out, work),
    }
}

/// Level 3. It searches hash chains, but the greedy search of level 2 can beat those on two kinds
/// of input. For such input it runs both searches and keeps the shorter stream.
///
/// The first kind is a large input, where the greedy search's table remembers twice as many
/// positions. The second has few distinct byte values, which crowd each chain with so many short
/// matches that the search never reaches a long one.
#[inline(always)]
#[must_use]
fn densest(
    format: Format,
    source: Source<'_>,
    out: &mut Destination<'_>,
    work: &mut WorkMemory,
) -> Option<()> {
    let thorough = by_size::<Thorough<false>, Thorough<true>>;
    let may_lose = source.len() > SMALL_INPUT || has_few_different_bytes(source);
    let greedy_fits = may_lose && thorough(format, source, out, work).is_some();
    let greedy_len = out.len();
    out.clear();
    let written = match source.len() > MID_MAX_DISTANCE {
        false => dense::<3>(format, source, out, work),
        true => dense::<4>(format, source, out, work),
    };
    if greedy_fits && (written.is_none() || greedy_len < out.len()) {
        out.clear();
        return thorough(format, source, out, work);
    }
    written
}

/// Estimates this from a sample of 64 bytes, and counts values that are equal modulo 64 as one.
#[inline(always)]
fn has_few_different_bytes(source: Source<'_>) -> bool {
    let step = (source.len() / 64) | 1;
    let sample = (0..64).filter_map(|index: usize| source.byte(index.times(step)));
    sample
        .fold(0u64, |seen, byte| seen | 1 << (byte % 64))
        .count_ones()
        <= 10
}

/// Levels 1 and 2. It is not inlined, so that its loops have all the registers to themselves.
#[inline(never)]
#[must_use]
fn greedy<P: Profile>(
    format: Format,
    source: Source<'_>,
    out: &mut Destination<'_>,
    work: &mut WorkMemory,
) -> Option<()> {
    /// Roughly the size of this function's x86-64 machine code for a page. A test checks it.
    const CODE: usize = 3584;

    prefetch_code(CODE);
    source.prefetch();
    out.in_registers(
        #[inline(always)]
        |out| write_greedily::<P>(format, source, out, work),
    )
}

/// Writes the matches of the greedy search.
///
/// It has three nested loops, with the most common case innermost. The outer loop searches as far
/// ahead as it must, and writes any number of literals. The middle loop measures and writes a match
/// of any length or form. The inner loop writes short matches for as long as each starts within
/// three bytes of the end of the previous one.
#[inline(always)]
#[must_use]
fn write_greedily<P: Profile>(
    format: Format,
    source: Source<'_>,
    out: &mut Destination<'_>,
    work: &mut WorkMemory,
) -> Option<()> {
    emit::header(out, format)?;
    let mut search = Greedy::<P>::new(source, work);
    // All of the source up to `last.end` has been encoded.
    let mut last = Match::NONE;
    loop {
        let next = search.further(last, out.len());
        emit::literals(out, source, last, next)?;
        let Some(mut found) = next else {
            return emit::end(out);
        };
        'close: loop {
            found.end = match_end(source, found.end, found.distance, usize::MAX);
            found = emit::copy(out, format, source, found, P::LARGE)?;
            if found.is_run_of_zeros() {
                break;
            }
            search.forget_run(found);
            loop {
                let on_literals = |bytes, count| emit::trailing_literals(out, bytes, count);
                match search.soon_after(found, on_literals) {
                    Some(Next::Short(next)) if !P::LARGE || next.distance <= MID_MAX_DISTANCE => {
                        emit::short_match(out, next.distance, next.len())?;
                        found = next;
                    }
                    Some(Next::Short(next) | Next::Open(next)) => {
                        seldom();
                        found = next;
                        break;
                    }
                    None => break 'close,
                }
            }
        }
        last = found;
    }
}

/// Writes the matches that the hash-chain search finds.
///
/// Unlike [`greedy`], it does not use [`Destination::in_registers`]. This search needs all the
/// registers itself, so a local copy of `out` would stay in memory and only take more stack.
#[inline(never)]
#[must_use]
fn dense<const HASHED: usize>(
    format: Format,
    source: Source<'_>,
    out: &mut Destination<'_>,
    work: &mut WorkMemory,
) -> Option<()> {
    emit::header(out, format)?;
    let mut search = Chains::<HASHED>::new(source, work)?;
    let (mut last, mut pending) = (Match::NONE, Match::NONE);
    loop {
        let next = search.next(last, &mut pending);
        emit::literals(out, source, last, next)?;
        let Some(found) = next else {
            return emit::end(out);
        };
        last = emit::copy(out, format, source, found, true)?;
        // A run of zeros may reach further than its match did.
        if last.end != found.end {
            pending = Match::NONE;
        }
    }
}
