// SPDX-License-Identifier: GPL-2.0

//! The encoder: writes the matches that a level's search finds, and the bytes between as literals.

#![forbid(unsafe_code)]

mod compare;
mod emit;
mod search_chains;
mod search_greedy;
#[cfg(test)]
mod tests;

use super::{buffer, copy, cpu, error, format, seldom};
use buffer::{Destination, Source, WorkMemory};
use compare::{match_end, Match};
use error::OutputTooSmall;
use format::*;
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
    mut out: Destination<'_>,
    work: &mut WorkMemory,
) -> Result<usize, OutputTooSmall> {
    if format == Format::LzoRle {
        emit::bytes(&mut out, RLE_HEADER).ok_or(OutputTooSmall)?;
    }
    // A page needs no far matches, and clearing a full table would cost more than it finds.
    match (level, source.len() > MID_MAX_DISTANCE) {
        (Level::Fast, false) => greedy::<6, 3, 4096, false>(format, source, out, work),
        (Level::Fast, true) => greedy::<6, 3, 8192, true>(format, source, out, work),
        // Swap takes lzo-rle and waits for each page, where a filesystem keeps what it writes.
        (Level::Default, false) if format == Format::LzoRle => {
            greedy::<4, 4, 4096, false>(format, source, out, work)
        }
        (Level::Default, false) => greedy::<4, 2, 4096, false>(format, source, out, work),
        (Level::Default, true) => greedy::<4, 2, 8192, true>(format, source, out, work),
        (Level::Dense, false) => dense::<3>(format, source, out, work),
        (Level::Dense, true) => dense::<4>(format, source, out, work),
    }
    .ok_or(OutputTooSmall)
}

/// As a function of its own, working on a local copy of `output`, it keeps its state in registers.
#[inline(never)]
fn greedy<const HASHED: usize, const HASTE: usize, const SLOTS: usize, const FAR: bool>(
    format: Format,
    source: Source<'_>,
    mut output: Destination<'_>,
    work: &mut WorkMemory,
) -> Option<usize> {
    let out = &mut output.take();
    let mut search = Greedy::<HASHED, HASTE, SLOTS, FAR>::new(source, work);
    // Everything up to its end is written.
    let mut last = Match::NONE;
    while let Some(mut found) = search.further(last) {
        emit::literals(out, source, last.end, found.start)?;
        'close: loop {
            found.end = match_end(source, found.end, found.distance, usize::MAX);
            emit::copy::<FAR>(out, format, source, found)?;
            // The hot loop. It leaves long and far matches to the one around it.
            loop {
                match search.soon_after(found, |bytes, count| {
                    emit::trailing_literals(out, bytes, count)
                }) {
                    Some(Next::Short(next)) if !FAR || next.distance <= MID_MAX_DISTANCE => {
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
    finish(out, source, last)
}

#[inline(never)]
fn dense<const HASHED: usize>(
    format: Format,
    source: Source<'_>,
    mut output: Destination<'_>,
    work: &mut WorkMemory,
) -> Option<usize> {
    let out = &mut output.take();
    let mut search = Chains::<HASHED>::new(source, work)?;
    let (mut last, mut pending) = (Match::NONE, None);
    while let Some(found) = search.next(last, &mut pending) {
        emit::literals(out, source, last.end, found.start)?;
        emit::copy::<true>(out, format, source, found)?;
        last = found;
    }
    finish(out, source, last)
}

/// Writes what follows the `last` match, and returns the length of the stream.
#[inline(always)]
fn finish(out: &mut Destination<'_>, source: Source<'_>, last: Match) -> Option<usize> {
    emit::literals(out, source, last.end, source.len())?;
    emit::bytes(out, END_MARKER)?;
    Some(out.len())
}
