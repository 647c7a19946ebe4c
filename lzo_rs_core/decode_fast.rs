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
        // The two common cases advance by themselves: a shared tail would cost the first a jump.
        let (head, instruction) = if opcode > MID_OPCODE {
            let short = ShortMatch::parse(opcode, bytes);
            if short.run(window, &mut out) {
                (at, last_literals) = advance(at, short.head, short.literals);
                continue;
            }
            seldom();
            (short.head, short.instruction())
        } else {
            if opcode != 0 && last_literals == 0 {
                if let Some(literals) = short_literals(opcode, window, &mut out) {
                    (at, last_literals) = advance(at, 1, literals);
                    continue;
                }
            }
            seldom();
            match parse(opcode, window, last_literals, zero_runs) {
                Some(parsed) => parsed,
                None => break,
            }
        };
        let Some(literals) = run_wide(instruction, stream, at, head, window, &mut out) else {
            break;
        };
        (at, last_literals) = advance(at, head, literals);
    }

    parser.rest = stream.after(at).unwrap_or(Source::new(&[]));
    parser.last_literals = last_literals;
    *output = out;
}

/// The position and the state after the instruction at `at`, with `head` bytes before its literals.
#[inline(always)]
fn advance(at: usize, head: usize, literals: usize) -> (usize, usize) {
    (at.wrapping_add(head).wrapping_add(literals), literals)
}

/// A near match, or a mid one without length bytes: most instructions.
#[derive(Clone, Copy)]
struct ShortMatch {
    head: usize,
    distance: usize,
    len: usize,
    literals: usize,
}

impl ShortMatch {
    /// The two forms alternate unpredictably, so nothing branches on which it is. The loop's speed
    /// is that of the chain from one opcode to the next, so that is arithmetic and avoids the table.
    #[inline(always)]
    fn parse(opcode: u8, bytes: u32) -> Self {
        let is_near = opcode >= NEAR_OPCODE;
        // In both forms, the last 16 bits start with the count of literals.
        let last16 = if is_near { bytes } else { bytes >> 8 } & 0xffff;
        let (table, opcode) = (&SHORT_MATCHES, usize::from(opcode));
        let shifted = last16.wrapping_shr(table.shift[opcode].into()) as usize;
        Self {
            head: 2 + usize::from(!is_near),
            distance: shifted.wrapping_add_signed(table.bias[opcode]),
            len: table.len[opcode].into(),
            literals: (last16 & 3) as usize,
        }
    }

    /// Refuses one that overlaps its own output, or exceeds a block.
    #[inline(always)]
    fn run(self, window: Source<'_>, out: &mut Output<'_>) -> bool {
        let block = trailing_block(window, self.head);
        out.repeat_then_push::<MATCH_BLOCK, TRAILING_BLOCK>(
            self.distance,
            self.len,
            block,
            self.literals,
        )
    }

    #[inline(always)]
    fn instruction(self) -> Instruction {
        Instruction::Match {
            distance: self.distance,
            len: self.len,
            literals: self.literals,
        }
    }
}

/// Runs literals that fit a block, and counts them. Any other opcode makes too long a run.
#[inline(always)]
fn short_literals(opcode: u8, window: Source<'_>, out: &mut Output<'_>) -> Option<usize> {
    let literals = usize::from(opcode) + 3;
    if literals > LITERAL_BLOCK {
        return None;
    }
    let block = copy::to_bytes::<2, LITERAL_BLOCK>(window.words(1)?);
    out.push(block, literals).then_some(literals)
}

/// The size of the head of any instruction, and the instruction, from the careful parser.
#[inline(always)]
fn parse(
    opcode: u8,
    window: Source<'_>,
    last_literals: usize,
    zero_runs: bool,
) -> Option<(usize, Instruction)> {
    let mut parser = Parser {
        rest: window.window(1, LONGEST_HEAD - 1)?,
        last_literals,
        zero_runs,
    };
    let instruction = parser.after_opcode(opcode, false).ok()?;
    Some((LONGEST_HEAD.wrapping_sub(parser.rest.len()), instruction))
}

/// Runs the `instruction` at `at` if it leaves a spare block, and counts its literals.
#[inline(always)]
fn run_wide(
    instruction: Instruction,
    stream: Source<'_>,
    at: usize,
    head: usize,
    window: Source<'_>,
    out: &mut Output<'_>,
) -> Option<usize> {
    let literals = match instruction {
        Instruction::Literals { len } => {
            let source = stream.after(at.wrapping_add(head))?;
            return copy::literals_wide(out, source, len).then_some(len);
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
    Some(literals)
}

/// The block of trailing literals at `at`, which the margin puts within the window.
#[inline(always)]
fn trailing_block(window: Source<'_>, at: usize) -> [u8; TRAILING_BLOCK] {
    window.quad(at).unwrap_or_default().to_le_bytes()
}

/// For each opcode above [`MID_OPCODE`], what [`ShortMatch::parse`] would otherwise branch to find out.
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
