// SPDX-License-Identifier: GPL-2.0

//! The encoder: takes each match as it is found, and the bytes between as literals.

#![forbid(unsafe_code)]

use super::buffer::{Output, Source, WorkMemory};
use super::emit;
use super::error::OutputTooSmall;
use super::format::*;
use super::search::{Match, Next, Search};
use super::seldom;

pub(super) fn encode(
    format: Format,
    source: Source<'_>,
    out: Output<'_>,
    work: &mut WorkMemory,
) -> Result<usize, OutputTooSmall> {
    // A page needs no far matches, and clearing a full table would cost more than it finds.
    if source.len() <= MID_MAX_DISTANCE {
        run::<4096, false>(format, source, out, work)
    } else {
        run::<8192, true>(format, source, out, work)
    }
    .ok_or(OutputTooSmall)
}

/// As a function of its own, working on a local copy of `output`, it keeps its state in registers.
#[inline(never)]
fn run<const SLOTS: usize, const FAR: bool>(
    format: Format,
    source: Source<'_>,
    mut output: Output<'_>,
    work: &mut WorkMemory,
) -> Option<usize> {
    let out = &mut output.take();
    if format == Format::LzoRle {
        emit::bytes(out, RLE_HEADER)?;
    }
    let mut search = Search::<SLOTS, FAR>::new(source, work);
    // Everything up to its end is written.
    let mut last = Match::NONE;
    while let Some(mut found) = search.further(last) {
        emit::literals(out, source, last.end, found.start)?;
        'close: loop {
            found.end = search.extend(found);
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
    emit::literals(out, source, last.end, source.len())?;
    emit::bytes(out, END_MARKER)?;
    Some(out.len())
}
