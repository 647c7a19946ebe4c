// SPDX-License-Identifier: GPL-2.0

//! Writes instructions.
//!
//! The functions return `None` if the stream cannot fit. Some store up to three bytes more than
//! they append, which costs no room: the end marker is still to come.

#![forbid(unsafe_code)]

use super::buffer::{Destination, Source};
use super::compare::{match_end, Match};
use super::cpu::WORDWISE;
use super::format::*;
use super::{copy, seldom};

/// From this length a match takes more bytes than a run of zeros. Below, it decodes faster.
const ZEROS_PAY_FROM: usize = MID_MAX_SHORT_LEN + 255 + 1;

#[inline(always)]
pub(super) fn bytes<const N: usize>(out: &mut Destination<'_>, bytes: [u8; N]) -> Option<()> {
    out.push(bytes, N).then_some(())
}

#[inline(always)]
pub(super) fn header(out: &mut Destination<'_>, format: Format) -> Option<()> {
    match format {
        Format::Lzo => Some(()),
        Format::LzoRle => bytes(out, RLE_HEADER),
    }
}

/// Writes the low `count` bytes of `literals`, up to 3, between two matches.
///
/// It need not report a full output: the second match and the end marker then do not fit either.
#[inline(always)]
pub(super) fn trailing_literals(out: &mut Destination<'_>, literals: u32, count: usize) {
    out.set_bits(2, count as u8);
    out.push(literals.to_le_bytes(), count);
}

/// Writes the end marker, and returns the length of the stream.
#[inline(always)]
pub(super) fn end(out: &mut Destination<'_>) -> Option<usize> {
    bytes(out, END_MARKER)?;
    Some(out.len())
}

/// Writes the bytes of `source` from `last` to the `next` match, or else to its end, as literals.
#[inline(always)]
pub(super) fn literals(
    out: &mut Destination<'_>,
    source: Source<'_>,
    last: Match,
    next: Option<Match>,
) -> Option<()> {
    const SHORT: usize = if WORDWISE { 16 } else { 8 };

    let end = next.map_or(source.len(), |next| next.start);
    let (start, len) = (last.end, end.wrapping_sub(last.end));
    if next.is_none() && start == 0 && len <= usize::from(u8::MAX - HEADER_MARK) {
        // Only a stream without a match starts with a plain count. Some decoders get it wrong
        // elsewhere, as the in-tree encoder never writes it there.
        seldom();
        out.push([HEADER_MARK + len as u8], (len != 0).into())
            .then_some(())?;
    } else {
        let is_run = len > MAX_TRAILING_LITERALS;
        // A match keeps the count of its literals two bytes from its end, and a run of zeros three.
        let back = 2 + usize::from(last.is_run_of_zeros());
        out.set_bits(back, if is_run { 0 } else { len as u8 });
        if len <= SHORT && out.room() > SHORT {
            if let Some(block) = source.block::<SHORT>(start) {
                // Both forms at once: the opcode is stored regardless, and kept only for a run.
                out.push([len.wrapping_sub(3) as u8], is_run.into());
                return out.push(block, len).then_some(());
            }
        }
        if is_run {
            opcode(out, 0, LITERAL_LEN_MASK, len - 3)?;
        }
    }
    copy::literals(out, source, start, len)
}

/// Writes a match of at least 3 bytes, at a distance below [`ZEROS_DISTANCE`], or a run of zeros
/// in its place. Returns what it wrote, which may reach further.
///
/// Unless it `may_be_far`, the distance must not exceed [`MID_MAX_DISTANCE`].
#[inline(always)]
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
        zeros(out, end.wrapping_sub(found.start))?;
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
        opcode(out, MID_OPCODE, MID_LEN_MASK, len.wrapping_sub(2))?;
        bytes(out, ((distance.wrapping_sub(1) << 2) as u16).to_le_bytes())?;
    }
    Some(found)
}

/// Whether a match is better written as a run of zeros: it is long, or the
/// zeros go on after it, and would take a second match.
#[inline(always)]
fn zeros_pay(source: Source<'_>, found: Match) -> bool {
    let after = match found.len() >= ZEROS_PAY_FROM {
        true => 0,
        false => source.quad(found.end).unwrap_or(1),
    };
    // Neither is predictable, but few matches have both.
    let both = source.quad(found.start).unwrap_or(1) | after;
    both == 0 && found.len() >= 8 && found.is_zeros(source)
}

/// Writes a near match if it can, or else a mid one without length bytes.
///
/// Which of them is not predictable, so it makes both and selects one.
#[inline(always)]
pub(super) fn short_match(out: &mut Destination<'_>, distance: usize, len: usize) -> Option<()> {
    let (d, l) = (distance.wrapping_sub(1), len.wrapping_sub(1));
    // L L L D D D S S : H H H H H H H H
    // `d << 2` leaves the H bits at bit 5, and the product moves them from there to bit 8.
    let near = (l << 5)
        .wrapping_add(d << 2)
        .wrapping_add((d >> 3).wrapping_mul(256 - 32));
    // 0 0 1 L L L L L : D D D D D D S S : D D D D D D D D
    let mid = l.wrapping_add(usize::from(MID_OPCODE) - 1) | d << 10;
    // Scaling the distance lets one comparison test both limits.
    let is_near = ((d / (NEAR_MAX_DISTANCE / NEAR_MAX_LEN)) | l) < NEAR_MAX_LEN;
    let code = if is_near { near } else { mid } as u32;
    out.push(code.to_le_bytes(), 3 - usize::from(is_near))
        .then_some(())
}

/// Writes at least [`MIN_ZEROS`] zeros.
#[inline(always)]
fn zeros(out: &mut Destination<'_>, mut len: usize) -> Option<()> {
    while len != 0 {
        // Leave enough for the last run.
        let run = if len > MAX_ZEROS {
            MAX_ZEROS.min(len - MIN_ZEROS)
        } else {
            len
        };
        let beyond = run.wrapping_sub(MIN_ZEROS);
        let [low, high] = ZEROS_OPERAND.to_le_bytes();
        bytes(
            out,
            [
                ZEROS_OPCODE | (beyond & 7) as u8,
                low,
                high,
                (beyond >> 3) as u8,
            ],
        )?;
        len = len.wrapping_sub(run);
    }
    Some(())
}

/// Writes a match from beyond [`MID_MAX_DISTANCE`].
#[inline(always)]
fn far_match(out: &mut Destination<'_>, format: Format, distance: usize, len: usize) -> Option<()> {
    let beyond = distance.wrapping_sub(MID_MAX_DISTANCE);
    let mut write = |len: usize| {
        opcode(
            out,
            FAR_OPCODE | (beyond >> 11) as u8 & 8,
            FAR_LEN_MASK,
            len.wrapping_sub(2),
        )?;
        bytes(out, ((beyond << 2) as u16).to_le_bytes())
    };
    // The length byte and the operand's low byte could spell the operand of a run of zeros.
    if (261..=264).contains(&len) && distance & 0x803f == 0x803f && format == Format::LzoRle {
        write(8)?;
        return write(len - 8);
    }
    write(len)
}

/// Writes an opcode with `len` in its `mask` bits, or else in length bytes.
#[inline(always)]
fn opcode(out: &mut Destination<'_>, base: u8, mask: u8, len: usize) -> Option<()> {
    if len <= usize::from(mask) {
        return bytes(out, [base | len as u8]);
    }
    bytes(out, [base])?;
    let mut rest = len - usize::from(mask);
    while rest > 8 * 255 {
        seldom();
        bytes(out, [0; 8])?;
        rest -= 8 * 255;
    }
    while rest > 255 {
        bytes(out, [0])?;
        rest -= 255;
    }
    bytes(out, [rest as u8])
}
