// SPDX-License-Identifier: GPL-2.0

//! Writes instructions.
//!
//! The functions return `None` if the stream cannot fit. Some store up to three bytes more than
//! they append. That needs no extra capacity, because the three-byte end marker is still to come.

#![forbid(unsafe_code)]

use super::buffer::{Destination, Source};
use super::compare::{match_end, Match};
use super::copy::{self, append};
use super::cpu::WORDWISE;
use super::exact::{ensured, Exact};
use super::format::*;
use super::hint::{keep_apart, seldom};
use core::ops::RangeInclusive;

/// From this length on, a match takes at least as many bytes as one run of zeros, and is slower to
/// decode.
const ZEROS_PAY_FROM: usize = MID_MAX_SHORT_LEN + 1;

/// In lzo-rle, a far match with one of these lengths has a length byte of 0xfc to 0xff. If its
/// distance also has [`AMBIGUOUS_BITS`], the decoder may take it for a run of zeros.
const AMBIGUOUS_LENS: RangeInclusive<usize> = FAR_MAX_SHORT_LEN + 0xfc..=FAR_MAX_SHORT_LEN + 0xff;
/// The distance bits that make such a match ambiguous. The top bit turns the opcode into
/// [`ZEROS_OPCODE`]. If three literals trail the match, the low six bits make the byte after the
/// length byte 0xff. Those two bytes then read as [`ZEROS_OPERAND`] or more.
const AMBIGUOUS_BITS: usize = 0x8000 | 0x3f;

#[inline(always)]
#[must_use]
pub(super) fn header(out: &mut Destination<'_>, format: Format) -> Option<()> {
    match format {
        Format::Lzo => Some(()),
        Format::LzoRle => append(out, RLE_HEADER),
    }
}

/// Writes the low `count` bytes of `literals`, up to 3, between two matches.
#[inline(always)]
pub(super) fn trailing_literals(out: &mut Destination<'_>, literals: u32, count: usize) {
    out.set_bits(2, count as u8);
    let fitted = out.push(literals.to_le_bytes(), count);
    // If they did not fit, writing the next match or the end marker will fail and report that.
    ensured(fitted || out.room() <= END_MARKER.len());
}

#[inline(always)]
#[must_use]
pub(super) fn end(out: &mut Destination<'_>) -> Option<()> {
    append(out, END_MARKER)
}

/// Writes as literals the bytes of `source` from the end of `last` to the start of `next`, or to
/// the end of `source` if there is no `next`.
#[inline(always)]
#[must_use]
pub(super) fn literals(
    out: &mut Destination<'_>,
    source: Source<'_>,
    last: Match,
    next: Option<Match>,
) -> Option<()> {
    const SHORT: usize = if WORDWISE { 16 } else { 8 };

    let end = next.map_or(source.len(), |next| next.start);
    let (start, len) = (last.end, end.minus(last.end));
    if next.is_none() && start == 0 && len <= usize::from(u8::MAX - HEADER_MARK) {
        // Start with a plain count of literals only if the stream has no match. The kernel's C
        // encoder does the same, and some decoders mishandle the count in other streams.
        seldom();
        out.push([HEADER_MARK + len as u8], (len != 0).into())
            .then_some(())?;
    } else {
        let is_run = len > MAX_TRAILING_LITERALS;
        // The count of trailing literals is two bytes from the end of a match instruction, and
        // three from the end of a run of zeros.
        let back = 2 + usize::from(last.is_run_of_zeros());
        out.set_bits(back, if is_run { 0 } else { len as u8 });
        if len <= SHORT && out.room() > SHORT {
            if let Some(block) = source.block::<SHORT>(start) {
                // To avoid a branch, always store a run's opcode, but keep it only for a run.
                ensured(out.push([len.wrapping_sub(3) as u8], is_run.into()));
                return out.push(block, len).then_some(());
            }
        }
        if is_run {
            opcode(out, 0, LITERAL_LEN_MASK, len - 3)?;
        }
    }
    copy::literals(out, source, start, len)
}

/// Writes a match of at least 3 bytes, at a distance below [`ZEROS_DISTANCE`], or a run of zeros in
/// its place. Returns what it wrote: a run of zeros may end later than `found` does.
///
/// If `may_be_far` is false, the distance must not exceed [`MID_MAX_DISTANCE`].
#[inline(always)]
#[must_use]
pub(super) fn copy(
    out: &mut Destination<'_>,
    format: Format,
    source: Source<'_>,
    found: Match,
    may_be_far: bool,
) -> Option<Match> {
    let (distance, len) = (found.distance, found.len());
    let is_far = may_be_far && distance > MID_MAX_DISTANCE;
    if format == Format::LzoRle && zeros_pay(source, found) {
        let end = match_end(source, found.end, 1, usize::MAX);
        zeros(out, end.minus(found.start))?;
        return Some(Match {
            end,
            distance: 0,
            ..found
        });
    } else if len <= MID_MAX_SHORT_LEN && !is_far {
        short_match(out, distance, len)?;
    } else if is_far {
        far_match(out, format, distance, len)?;
    } else {
        opcode(out, MID_OPCODE, MID_LEN_MASK, len.minus(2))?;
        append(out, ((distance.minus(1) << 2) as u16).to_le_bytes())?;
    }
    Some(found)
}

/// Whether a match consists of zeros and is better written as a run. That is so if it is long, or
/// if the zeros continue after it and would need a second match.
#[inline(always)]
fn zeros_pay(source: Source<'_>, found: Match) -> bool {
    // If reading four bytes takes four loads, test one byte first, which settles most cases.
    if !WORDWISE && source.byte(found.start) != Some(0) {
        return false;
    }
    let after = match found.len() >= ZEROS_PAY_FROM {
        true => 0,
        false => source.quad(found.end).unwrap_or(1),
    };
    // Neither test is predictable alone, but few matches pass both, so one branch tests both.
    let both = source.quad(found.start).unwrap_or(1) | after;
    if both != 0 {
        return false;
    }
    // The length is not predictable either, so keep the compiler from testing it first.
    keep_apart();
    found.len() >= 8 && found.is_zeros(source)
}

/// Writes a near match if it can, or else a mid one without length bytes.
///
/// The choice is not predictable, so it computes both encodings and selects one.
#[inline(always)]
#[must_use]
pub(super) fn short_match(out: &mut Destination<'_>, distance: usize, len: usize) -> Option<()> {
    let (d, l) = (distance.minus(1), len.minus(1));
    // L L L D D D S S : H H H H H H H H
    // `d << 2` leaves the H bits at bit 5, and the product moves them from there to bit 8.
    let near = (l << 5).plus(d << 2).plus((d >> 3).times(256 - 32));
    // 0 0 1 L L L L L : D D D D D D S S : D D D D D D D D
    let mid = l.plus(usize::from(MID_OPCODE) - 1) | d << 10;
    // Scaling the distance lets one comparison test both limits.
    let is_near = ((d / (NEAR_MAX_DISTANCE / NEAR_MAX_LEN)) | l) < NEAR_MAX_LEN;
    let code = if is_near { near } else { mid } as u32;
    out.push(code.to_le_bytes(), 3 - usize::from(is_near))
        .then_some(())
}

/// Writes at least [`MIN_ZEROS`] zeros.
#[inline(always)]
#[must_use]
fn zeros(out: &mut Destination<'_>, mut len: usize) -> Option<()> {
    while len != 0 {
        // Leave at least `MIN_ZEROS` for the last run.
        let run = if len > MAX_ZEROS {
            MAX_ZEROS.min(len - MIN_ZEROS)
        } else {
            len
        };
        let beyond = run.minus(MIN_ZEROS);
        let [low, high] = ZEROS_OPERAND.to_le_bytes();
        append(
            out,
            [
                ZEROS_OPCODE | (beyond & 7) as u8,
                low,
                high,
                (beyond >> 3) as u8,
            ],
        )?;
        len = len.minus(run);
    }
    Some(())
}

/// Writes a match from beyond [`MID_MAX_DISTANCE`].
#[inline(always)]
#[must_use]
fn far_match(
    out: &mut Destination<'_>,
    format: Format,
    distance: usize,
    mut len: usize,
) -> Option<()> {
    let is_ambiguous = AMBIGUOUS_LENS.contains(&len) && distance & AMBIGUOUS_BITS == AMBIGUOUS_BITS;
    if is_ambiguous && format == Format::LzoRle {
        // Split the match in two, so that neither part has an ambiguous length.
        far_instruction(out, distance, NEAR_MAX_LEN)?;
        len -= NEAR_MAX_LEN;
    }
    far_instruction(out, distance, len)
}

#[inline(always)]
#[must_use]
fn far_instruction(out: &mut Destination<'_>, distance: usize, len: usize) -> Option<()> {
    let beyond = distance.minus(MID_MAX_DISTANCE);
    let high_bit = (beyond >> 11) as u8 & 8;
    opcode(out, FAR_OPCODE | high_bit, FAR_LEN_MASK, len.minus(2))?;
    append(out, ((beyond << 2) as u16).to_le_bytes())
}

/// Writes an opcode with `len` in its `mask` bits, or else in length bytes.
#[inline(always)]
#[must_use]
fn opcode(out: &mut Destination<'_>, base: u8, mask: u8, len: usize) -> Option<()> {
    if len <= usize::from(mask) {
        return append(out, [base | len as u8]);
    }
    append(out, [base])?;
    let mut rest = len - usize::from(mask);
    while rest > 8 * 255 {
        seldom();
        append(out, [0; 8])?;
        rest -= 8 * 255;
    }
    while rest > 255 {
        append(out, [0])?;
        rest -= 255;
    }
    append(out, [rest as u8])
}
