// SPDX-License-Identifier: GPL-2.0

//! The decoder's fast loop: an optimisation of `decode.rs` for the middle of both buffers.
//!
//! It reports no errors. At anything wrong, or too near an end, it stops before the instruction
//! and leaves that to the careful decoder.
//!
//! Its margins are [`INPUT_MARGIN`] and [`OUTPUT_MARGIN`]. With that much of each buffer left, the
//! two common instructions copy a whole block whatever their length, and the next instruction
//! overwrites the excess.

#![forbid(unsafe_code)]

use super::buffer::{Output, Source, WORD};
use super::format::*;
use super::parse::Parser;
use super::{copy, seldom};

/// Covers 19 matches in 20.
const MATCH_BLOCK: usize = 4 * WORD;
/// Covers the literals that trail a match.
const TRAILING_BLOCK: usize = 4;
/// Covers 5 runs of literals in 6.
const LITERAL_BLOCK: usize = 2 * WORD;

/// An opcode, a block of literals, and the end marker for which any literals must leave room.
const INPUT_MARGIN: usize = 1 + LITERAL_BLOCK + END_MARKER.len();
const OUTPUT_MARGIN: usize = MATCH_BLOCK + TRAILING_BLOCK;

/// An opcode, two length bytes and a distance. A longer length is left to the careful decoder.
const LONGEST_HEAD: usize = 5;

/// What an instruction took from the stream.
struct Taken {
    /// The bytes before its literals.
    head: usize,
    literals: usize,
}

impl Taken {
    /// The position and the state after the instruction at `at`.
    #[inline(always)]
    fn after(self, at: usize) -> (usize, usize) {
        (
            at.wrapping_add(self.head).wrapping_add(self.literals),
            self.literals,
        )
    }
}

/// Runs instructions for as long as it can.
#[inline(always)]
pub(super) fn run(parser: &mut Parser<'_>, out: &mut Output<'_>) {
    if parser.rest.len() >= INPUT_MARGIN && out.room() >= OUTPUT_MARGIN {
        run_in_registers(parser, out);
    }
}

/// As a function of its own, working on local copies, it keeps its state in registers.
#[inline(never)]
fn run_in_registers(parser: &mut Parser<'_>, output: &mut Output<'_>) {
    let (stream, zero_runs) = (parser.rest, parser.zero_runs);
    let (mut at, mut last_literals) = (0, parser.last_literals);
    let mut out = output.take();

    while let Some(window) = stream.window(at, INPUT_MARGIN) {
        // Two loads side by side are quicker than one load and a mask.
        let (Some(opcode), Some(bytes)) = (window.byte(0), window.quad(0)) else {
            break;
        };
        // Each arm advances by itself: a shared tail would cost the first a jump.
        if opcode > MID_OPCODE {
            if let Some(taken) = short_match(opcode, bytes, window, &mut out) {
                (at, last_literals) = taken.after(at);
                continue;
            }
        } else if opcode != 0 && last_literals == 0 {
            if let Some(taken) = short_literals(opcode, window, &mut out) {
                (at, last_literals) = taken.after(at);
                continue;
            }
        }
        seldom();
        let head = Parser {
            rest: window.window(0, LONGEST_HEAD).unwrap_or(window),
            last_literals,
            zero_runs,
        };
        let Some(taken) = any_other(head, window, stream, at, &mut out) else {
            break;
        };
        (at, last_literals) = taken.after(at);
    }

    parser.rest = stream.after(at).unwrap_or(Source::new(&[]));
    parser.last_literals = last_literals;
    *output = out;
}

/// A near match, or a mid one without length bytes: most instructions.
///
/// The two alternate unpredictably, so nothing branches on which it is. The loop's speed is that
/// of the chain from one opcode to the next, so that is arithmetic alone and avoids the table.
#[inline(always)]
fn short_match(opcode: u8, bytes: u32, window: Source<'_>, out: &mut Output<'_>) -> Option<Taken> {
    let is_near = opcode >= NEAR_OPCODE;
    // In both forms, the last 16 bits start with the count of literals.
    let last16 = if is_near { bytes } else { bytes >> 8 } & 0xffff;
    let (head, literals) = (2 + usize::from(!is_near), (last16 & 3) as usize);

    let (table, opcode) = (&SHORT_MATCHES, usize::from(opcode));
    let shifted = last16.wrapping_shr(table.shift[opcode].into()) as usize;
    let distance = shifted.wrapping_add_signed(table.bias[opcode]);
    let block = trailing_block(window, head);
    out.repeat_then_push::<MATCH_BLOCK, TRAILING_BLOCK>(
        distance,
        table.len[opcode].into(),
        block,
        literals,
    )
    .then_some(Taken { head, literals })
}

/// A run of literals that fits a block. An opcode of any other instruction makes too long a run.
#[inline(always)]
fn short_literals(opcode: u8, window: Source<'_>, out: &mut Output<'_>) -> Option<Taken> {
    let literals = usize::from(opcode) + 3;
    if literals > LITERAL_BLOCK {
        return None;
    }
    let block = copy::to_bytes::<2, LITERAL_BLOCK>(window.words(1)?);
    out.push(block, literals)
        .then_some(Taken { head: 1, literals })
}

/// The instruction in `parser`, which is at `at` in `stream`, if it leaves a spare block.
#[inline(always)]
fn any_other(
    mut parser: Parser<'_>,
    window: Source<'_>,
    stream: Source<'_>,
    at: usize,
    out: &mut Output<'_>,
) -> Option<Taken> {
    let before = parser.rest.len();
    let instruction = parser.instruction(false).ok()?;
    let head = before.wrapping_sub(parser.rest.len());
    let literals = match instruction {
        Instruction::Literals { len } => {
            let source = stream.after(at.wrapping_add(head))?;
            return copy::literals_wide(out, source, len).then_some(Taken {
                head,
                literals: len,
            });
        }
        Instruction::Match {
            distance,
            len,
            literals,
        } if copy::repeat_wide(out, distance, len) => literals,
        Instruction::Zeros { len, literals } if copy::zeros_wide(out, len) => literals,
        _ => return None,
    };
    // The match is done, so this must not fail: the margins cover both the load and the store.
    out.push::<TRAILING_BLOCK>(trailing_block(window, head), literals);
    Some(Taken { head, literals })
}

/// The block of trailing literals at `at`, which the margin puts within the window.
#[inline(always)]
fn trailing_block(window: Source<'_>, at: usize) -> [u8; TRAILING_BLOCK] {
    window.quad(at).unwrap_or_default().to_le_bytes()
}

/// For each opcode above [`MID_OPCODE`], what [`short_match`] would otherwise branch to find out.
struct ShortMatches {
    /// The distance is the 16 bits that end the instruction, shifted right by this,
    shift: [u8; 256],
    /// plus this. For a near match it also takes away the length bits that the shift left in.
    bias: [isize; 256],
    len: [u8; 256],
}

static SHORT_MATCHES: ShortMatches = {
    let mut table = ShortMatches {
        shift: [2; 256],
        bias: [1; 256],
        len: [0; 256],
    };
    let mut opcode = MID_OPCODE as usize + 1;
    while opcode < 256 {
        if opcode < NEAR_OPCODE as usize {
            table.len[opcode] = (opcode as u8 & MID_LEN_MASK) + 2;
        } else {
            let (lll, ddd) = (opcode >> 5, (opcode >> 2) & 7);
            table.shift[opcode] = 5;
            table.bias[opcode] = 1 + ddd as isize - lll as isize;
            table.len[opcode] = lll as u8 + 1;
        }
        opcode += 1;
    }
    table
};
