// SPDX-License-Identifier: GPL-2.0

//! The encoder: writes the matches that a level's search finds, and the bytes between as literals.

#![forbid(unsafe_code)]

mod compare;
mod emit;
mod pace;
mod profile;
mod search_chains;
mod search_greedy;
#[cfg(test)]
mod tests;

use super::{buffer, copy, cpu, error, format, seldom};
use buffer::{Destination, Source, WorkMemory};
use compare::{match_end, Match};
use error::OutputTooSmall;
use format::*;
use profile::{Fast, Profile, Thorough, SMALL_INPUT};
use search_chains::Chains;
use search_greedy::{Greedy, Next};

/// How hard the encoder looks for matches. One decoder reads every level.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Level {
    /// Level 1: only longer matches, which is quicker in both directions.
    Fast = 1,
    /// Level 2.
    #[default]
    Default = 2,
    /// Level 3: the smallest streams, several times slower to write and as quick to read.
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

#[inline(always)]
pub(super) fn encode(
    format: Format,
    level: Level,
    source: Source<'_>,
    out: Destination<'_>,
    work: &mut WorkMemory,
) -> Result<usize, OutputTooSmall> {
    match level {
        Level::Fast => fast(format, source, out, work),
        Level::Default => thorough(format, source, out, work),
        Level::Dense => densest(format, source, out, work),
    }
    .ok_or(OutputTooSmall)
}

#[inline(always)]
fn fast(
    format: Format,
    source: Source<'_>,
    out: Destination<'_>,
    work: &mut WorkMemory,
) -> Option<usize> {
    match source.len() > SMALL_INPUT {
        false => greedy::<Fast<false>>(format, source, out, work),
        true => greedy::<Fast<true>>(format, source, out, work),
    }
}

#[inline(always)]
fn thorough(
    format: Format,
    source: Source<'_>,
    out: Destination<'_>,
    work: &mut WorkMemory,
) -> Option<usize> {
    match source.len() > SMALL_INPUT {
        false => greedy::<Thorough<false>>(format, source, out, work),
        true => greedy::<Thorough<true>>(format, source, out, work),
    }
}

/// The chains lose to the greedy search on two kinds of input, so there it tries both.
///
/// In a large input, the greedy table remembers twice as many places. In one of few different bytes,
/// each chain is so crowded with short matches that the search never gets to a long one.
#[inline(never)]
fn densest(
    format: Format,
    source: Source<'_>,
    mut out: Destination<'_>,
    work: &mut WorkMemory,
) -> Option<usize> {
    let greedy_len = (source.len() > SMALL_INPUT || has_few_different_bytes(source))
        .then(|| thorough(format, source, out.afresh(), work))
        .flatten();
    let len = match source.len() > MID_MAX_DISTANCE {
        false => dense::<3>(format, source, out.afresh(), work),
        true => dense::<4>(format, source, out.afresh(), work),
    };
    if greedy_len.is_some_and(|greedy_len| len.is_none_or(|len| greedy_len < len)) {
        return thorough(format, source, out, work);
    }
    len
}

/// Judges by a sample, and takes bytes that are 64 apart for the same.
#[inline(always)]
fn has_few_different_bytes(source: Source<'_>) -> bool {
    let step = (source.len() / 64) | 1;
    let sample = (0..64).filter_map(|index: usize| source.byte(index.wrapping_mul(step)));
    sample
        .fold(0u64, |seen, byte| seen | 1 << (byte % 64))
        .count_ones()
        <= 10
}

/// As a function of its own, working on a local copy of `output`, it keeps its state in registers.
#[inline(never)]
fn greedy<P: Profile>(
    format: Format,
    source: Source<'_>,
    mut output: Destination<'_>,
    work: &mut WorkMemory,
) -> Option<usize> {
    let out = &mut output.take();
    emit::header(out, format)?;
    let mut search = Greedy::<P>::new(source, work);
    // Everything up to its end is written.
    let mut last = Match::NONE;
    loop {
        let next = search.further(last);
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
            // The hot loop. It leaves long and far matches to the one around it.
            loop {
                match search.soon_after(found, |bytes, count| {
                    emit::trailing_literals(out, bytes, count)
                }) {
                    Some(Next::Short(next, stride))
                        if !P::LARGE || next.distance <= MID_MAX_DISTANCE =>
                    {
                        emit::short_match(out, next.distance, next.len())?;
                        found = Match {
                            distance: stride,
                            ..next
                        };
                    }
                    Some(Next::Short(next, _) | Next::Open(next)) => {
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

#[inline(never)]
fn dense<const HASHED: usize>(
    format: Format,
    source: Source<'_>,
    mut output: Destination<'_>,
    work: &mut WorkMemory,
) -> Option<usize> {
    let out = &mut output.take();
    emit::header(out, format)?;
    let mut search = Chains::<HASHED>::new(source, work)?;
    let (mut last, mut pending) = (Match::NONE, None);
    loop {
        let next = search.next(last, &mut pending);
        emit::literals(out, source, last, next)?;
        let Some(found) = next else {
            return emit::end(out);
        };
        last = emit::copy(out, format, source, found, true)?;
        // A run of zeros may reach further than its match did.
        pending = pending.filter(|_| last.end == found.end);
    }
}
