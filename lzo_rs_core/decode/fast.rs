// SPDX-License-Identifier: GPL-2.0

//! The decoder's fast loop, which takes over from the careful decoder away from the ends of both
//! buffers.
//!
//! It reports no errors. It stops before an instruction that is invalid or too near the end of a
//! buffer, and leaves that instruction to the careful decoder.
//!
//! It runs only while [`INPUT_MARGIN`] bytes of input and [`OUTPUT_MARGIN`] bytes of output
//! capacity remain. Those margins let it copy a whole block for a short match, whatever the match's
//! length. The next instruction overwrites the excess.
//!
//! The *head* of an instruction is all of its bytes before its literals.

#![forbid(unsafe_code)]

use super::buffer::{prefetch, prefetch_code, Destination, Source};
use super::copy;
use super::cpu::{BLOCK, BRANCH_FREE, READ_AHEAD, WORDWISE};
use super::exact::{ensured, Exact};
use super::format::*;
use super::hint::{keep_apart, seldom};
use super::parse::Parser;
use core::mem::offset_of;

/// The bytes to copy for a match's trailing literals, whatever their count.
const TRAILING_BLOCK: usize = if WORDWISE { 4 } else { MAX_TRAILING_LITERALS };

/// The longest head that this loop parses: an opcode, two length bytes and a distance. It leaves a
/// longer one to the careful decoder.
const LONGEST_HEAD: usize = 5;

/// A match, its trailing literals, and the end marker that must still fit after any literals.
pub(super) const INPUT_MARGIN: usize = LONGEST_HEAD + MAX_TRAILING_LITERALS + END_MARKER.len();
pub(super) const OUTPUT_MARGIN: usize = BLOCK + TRAILING_BLOCK;

/// Prefetches [`SHORT_MATCHES`], except for the `far` column, which decoding a page does not need.
#[inline(always)]
pub(super) fn prefetch_table() {
    prefetch(
        (&raw const SHORT_MATCHES).cast(),
        offset_of!(ShortMatches, far),
    );
}

/// An observer that is called after each instruction, except for short matches that ran as one
/// block.
pub(super) trait Watcher {
    /// `instruction` copied `literals` literals. The short matches directly before it took up
    /// `matches` bytes of stream.
    fn note(&mut self, matches: usize, instruction: Cursor<'_>, literals: usize);
}

/// The watcher that does nothing. It is the usual one, because even one counter slows the loop by
/// 5%.
impl Watcher for () {
    #[inline(always)]
    fn note(&mut self, _: usize, _: Cursor<'_>, _: usize) {}
}

/// Runs instructions for as long as it can. On the `first` call for a stream it prefetches its own
/// code, which may not be in any cache.
#[inline(always)]
pub(super) fn run(parser: &mut Parser<'_>, out: &mut Destination<'_>, first: bool) {
    if has_margins(parser.rest, out) {
        // An output of up to 16 KiB, such as a page, cannot contain a far match. Its loop can
        // therefore skip the test that tells far matches from the end marker and from runs of
        // zeros.
        if out.len().plus(out.room()) <= MID_MAX_DISTANCE {
            run_in_registers::<false, _>(parser, out, first, ());
        } else {
            run_in_registers::<true, _>(parser, out, first, ());
        }
    }
}

/// Like [`run`], with a `watcher`.
#[inline(always)]
pub(super) fn run_watched(
    parser: &mut Parser<'_>,
    out: &mut Destination<'_>,
    watcher: impl Watcher,
) {
    if has_margins(parser.rest, out) {
        run_in_registers::<true, _>(parser, out, false, watcher);
    }
}

/// Runs only the instruction at `cursor`, unless that needs the careful decoder.
#[inline(always)]
pub(super) fn run_one<'a>(
    cursor: Cursor<'a>,
    zero_runs: bool,
    out: &mut Destination<'_>,
) -> Option<Cursor<'a>> {
    has_margins(cursor.rest, out).then_some(())?;
    other_instruction(cursor.opcode(), None, cursor, zero_runs, out)
}

#[inline(always)]
fn has_margins(rest: Source<'_>, out: &Destination<'_>) -> bool {
    rest.len() >= INPUT_MARGIN && out.room() >= OUTPUT_MARGIN
}

/// The loop itself. It is not inlined and works on local copies, so that its state stays in
/// registers.
///
/// Each iteration runs as many short matches as follow each other, and then one instruction of
/// another kind. For example, given
///
/// ```text
/// near, mid, near, 20 literals, mid, a match of 300 bytes
/// ```
///
/// one iteration runs the first four instructions, and the next runs the other two.
#[inline(never)]
fn run_in_registers<const FAR: bool, W: Watcher>(
    parser: &mut Parser<'_>,
    out: &mut Destination<'_>,
    first: bool,
    mut watcher: W,
) {
    /// Roughly the size of this function's x86-64 machine code for a page. A test checks it.
    const CODE: usize = 2816;

    if first {
        prefetch_code(CODE);
    }
    let mut cursor = Cursor::new(parser.rest, parser.last_literals);
    out.in_registers(
        #[inline(always)]
        |out| {
            while cursor.rest.len() >= INPUT_MARGIN {
                // This makes the compiler lay the inner loop out in one piece, with one taken
                // branch for each match.
                keep_apart();
                let start = cursor.rest.len();
                let Some((opcode, refused)) = short_matches::<FAR>(&mut cursor, out) else {
                    break;
                };
                let Some(next) = other_instruction(opcode, refused, cursor, parser.zero_runs, out)
                else {
                    break;
                };
                watcher.note(start.minus(cursor.rest.len()), cursor, next.last_literals);
                cursor = next;
            }
        },
    );
    parser.rest = cursor.rest;
    parser.last_literals = cursor.last_literals;
}

/// Runs short matches until it meets another kind of instruction, and returns that one's opcode. If
/// it is a short match that could not be copied as one block, the parsed match is returned too.
/// Returns `None` on reaching the input margin.
#[inline(always)]
fn short_matches<const FAR: bool>(
    cursor: &mut Cursor<'_>,
    out: &mut Destination<'_>,
) -> Option<(u8, Option<ShortMatch>)> {
    loop {
        let opcode = cursor.opcode();
        *cursor = if !BRANCH_FREE && opcode >= NEAR_OPCODE {
            let Some(near) = ShortMatch::near(opcode, *cursor) else {
                return Some((opcode, None));
            };
            let Some(next) = near.run::<NEAR_MAX_LEN>(*cursor, out) else {
                return Some((opcode, Some(near)));
            };
            next
        } else {
            let Some(short) = ShortMatch::parse::<FAR>(opcode, *cursor) else {
                return Some((opcode, None));
            };
            let Some(next) = short.run::<BLOCK>(*cursor, out) else {
                return Some((opcode, Some(short)));
            };
            next
        };
        if cursor.rest.len() < INPUT_MARGIN {
            return None;
        }
    }
}

/// Runs the instruction at which [`short_matches`] stopped, unless it needs the careful decoder.
#[inline(always)]
fn other_instruction<'a>(
    opcode: u8,
    refused: Option<ShortMatch>,
    cursor: Cursor<'a>,
    zero_runs: bool,
    out: &mut Destination<'_>,
) -> Option<Cursor<'a>> {
    let (head, instruction) = if let Some(short) = refused {
        (short.head, short.instruction())
    } else {
        let next = match opcode {
            ..FAR_OPCODE if cursor.last_literals == 0 => literals(opcode, cursor, out),
            ..FAR_OPCODE => pair_match(opcode, cursor, out),
            ZEROS_OPCODE..MID_OPCODE if zero_runs => zeros(opcode, cursor, out),
            _ => None,
        };
        if next.is_some() {
            return next;
        }
        seldom();
        parse(opcode, cursor, zero_runs)?
    };
    let literals = run_wide(instruction, cursor.rest, head, out)?;
    Some(cursor.advance(head, literals))
}

/// The start of an instruction.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    pub(super) rest: Source<'a>,
    pub(super) last_literals: usize,
    /// With [`READ_AHEAD`], the first four bytes of `rest`, provided that it has [`INPUT_MARGIN`]
    /// bytes.
    ahead: u32,
}

impl<'a> Cursor<'a> {
    #[inline(always)]
    pub(super) fn new(rest: Source<'a>, last_literals: usize) -> Self {
        let window = READ_AHEAD.then(|| rest.window(0, INPUT_MARGIN)).flatten();
        Self {
            rest,
            last_literals,
            ahead: window.and_then(|window| window.quad(0)).unwrap_or_default(),
        }
    }

    /// The cursor after an instruction that has `head` bytes and then `literals` literals.
    #[inline(always)]
    fn advance(self, head: usize, literals: usize) -> Self {
        let rest = self.rest.after(head.plus(literals));
        Self::new(rest.unwrap_or(Source::new(&[])), literals)
    }

    #[inline(always)]
    pub(super) fn opcode(self) -> u8 {
        match READ_AHEAD {
            true => self.ahead as u8,
            false => self.rest.byte(0).unwrap_or_default(),
        }
    }
}

/// A match without length bytes. Most instructions are of this kind.
#[derive(Clone, Copy)]
struct ShortMatch {
    head: usize,
    distance: usize,
    len: usize,
    literals: usize,
}

impl ShortMatch {
    #[inline(always)]
    fn near(opcode: u8, cursor: Cursor<'_>) -> Option<Self> {
        let (opcode, high) = (usize::from(opcode), usize::from(cursor.rest.byte(1)?));
        Some(Self {
            head: 2,
            distance: (high << 3 | (opcode >> 2) & 7) + 1,
            len: (opcode >> 5) + 1,
            literals: opcode & 3,
        })
    }

    #[inline(always)]
    fn mid(opcode: u8, cursor: Cursor<'_>) -> Option<Self> {
        let operand = usize::from(cursor.rest.pair(1)?);
        Some(Self {
            head: 3,
            distance: (operand >> 2) + 1,
            len: usize::from(opcode & MID_LEN_MASK) + 2,
            literals: operand & 3,
        })
    }

    /// Parses a short match, if `opcode` starts one. Unless [`BRANCH_FREE`], the caller must handle
    /// near matches itself. Unless `FAR`, a far match gives `None`.
    #[inline(always)]
    fn parse<const FAR: bool>(opcode: u8, cursor: Cursor<'_>) -> Option<Self> {
        let (table, index) = (&SHORT_MATCHES, usize::from(opcode));
        let len = table.len[index].into();
        let is_short = if FAR { len != 0 } else { opcode > MID_OPCODE };
        if !is_short {
            return None;
        }
        if !BRANCH_FREE && !FAR {
            return Self::mid(opcode, cursor);
        }
        let is_near = opcode >= NEAR_OPCODE;
        // In every form, the count of literals is in the low two bits of the head's last 16 bits.
        let last16 = match READ_AHEAD {
            true if is_near => cursor.ahead,
            true => cursor.ahead >> 8,
            false => cursor.rest.pair(usize::from(!is_near))?.into(),
        };
        // A far match with an operand of 0 to 3 may be the end marker, and one with 0xfffc or more
        // may be a run of zeros. Adding 4 with wrapping maps both ranges to 0 to 7, so that one
        // comparison finds them.
        if FAR && (last16 as u16).wrapping_add(4) < 8 {
            seldom();
            return None;
        }
        let shifted = (last16 & 0xffff).wrapping_shr(table.shift[index].into()) as usize;
        let far = if FAR {
            usize::from(table.far[index]) * MID_MAX_DISTANCE
        } else {
            0
        };
        Some(Self {
            head: 2 + usize::from(!is_near),
            distance: (shifted | far).wrapping_add_signed((table.bias[index] as i8).into()),
            len,
            literals: (last16 & 3) as usize,
        })
    }

    /// Runs the match. Returns `None` if it is longer than `N` bytes, if it is out of bounds, or if
    /// it would be copied in words and overlaps its own output.
    #[inline(always)]
    fn run<'a, const N: usize>(
        self,
        cursor: Cursor<'a>,
        out: &mut Destination<'_>,
    ) -> Option<Cursor<'a>> {
        let Self {
            head,
            distance,
            len,
            literals,
        } = self;
        let block = trailing_block(cursor.rest, head);
        let size = head.plus(literals);
        let rest = cursor.rest.after(size)?;
        let ahead = match READ_AHEAD {
            true => {
                // The next opcode is 2 to 6 bytes ahead. From its low end, the word holds the
                // stream's bytes 2 3 4 5 6 7 8 9, and after the first rotation 8 9 2 3 4 5 6 7.
                // Byte `size` is then at index `size`, so the second rotation brings it to the low
                // end: a `size` of 5 gives 5 6 7 8.
                let word = cursor
                    .rest
                    .window(0, INPUT_MARGIN)?
                    .octet(2)?
                    .rotate_left(16);
                word.rotate_right((8 * size) as u32) as u32
            }
            false => 0,
        };
        out.repeat_then_push::<N, TRAILING_BLOCK>(distance, len, block, literals)
            .then_some(Cursor {
                rest,
                last_literals: literals,
                ahead,
            })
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

/// Copies a run of literals that has at most one length byte. Whether it has one is not
/// predictable, so both lengths are computed.
#[inline(always)]
fn literals<'a>(opcode: u8, cursor: Cursor<'a>, out: &mut Destination<'_>) -> Option<Cursor<'a>> {
    const LONGEST_PLAIN: usize = LITERAL_LEN_MASK as usize + 3;

    let window = cursor.rest.window(0, 2 + BLOCK + END_MARKER.len())?;
    let (head, literals) = if BLOCK > LONGEST_PLAIN {
        // A length byte of 0 means that more follow. It wraps here to a length that is rejected
        // below.
        let extended = usize::from(window.byte(1)?.wrapping_sub(1)) + LONGEST_PLAIN + 1;
        if opcode == 0 {
            (2, extended)
        } else {
            (1, usize::from(opcode) + 3)
        }
    } else {
        (1, usize::from(opcode.wrapping_sub(1)) + 4)
    };
    let done = if literals <= BLOCK {
        out.push(window.block::<BLOCK>(head)?, literals)
    } else {
        BLOCK > LONGEST_PLAIN
            && literals <= LONGEST_PLAIN + 255
            && copy::literals_wide(out, cursor.rest.after(head)?, literals)
    };
    done.then_some(cursor.advance(head, literals))
}

/// Writes a run of zeros, if the opcode starts one. This has a fast path because the kernel's C
/// encoder writes many short runs.
#[inline(always)]
fn zeros<'a>(opcode: u8, cursor: Cursor<'a>, out: &mut Destination<'_>) -> Option<Cursor<'a>> {
    let (operand, more) = (cursor.rest.pair(1)?, cursor.rest.byte(3)?);
    let len = (usize::from(more) << 3 | usize::from(opcode & 7)) + MIN_ZEROS;
    let literals = usize::from(operand & 3);
    if operand < ZEROS_OPERAND || out.room() < len.max(BLOCK) + TRAILING_BLOCK {
        return None;
    }
    ensured(out.push([0; BLOCK], len) || copy::zeros(out, len));
    ensured(out.push(trailing_block(cursor.rest, 4), literals));
    Some(cursor.advance(4, literals))
}

/// Runs a match of two bytes. Loading no more than those avoids waiting for recent stores.
#[inline(always)]
fn pair_match<'a>(opcode: u8, cursor: Cursor<'a>, out: &mut Destination<'_>) -> Option<Cursor<'a>> {
    if cursor.last_literals > MAX_TRAILING_LITERALS {
        return None;
    }
    let distance = (usize::from(cursor.rest.byte(1)?) << 2) + usize::from(opcode >> 2) + 1;
    let literals = usize::from(opcode & 3);
    let next = Cursor::new(cursor.rest.after(2 + literals)?, literals);
    let block = trailing_block(cursor.rest, 2);
    out.repeat_then_push::<2, TRAILING_BLOCK>(distance, 2, block, literals)
        .then_some(next)
}

/// Parses any instruction with the careful decoder's parser. Returns the size of its head too.
#[inline(always)]
fn parse(opcode: u8, cursor: Cursor<'_>, zero_runs: bool) -> Option<(usize, Instruction)> {
    let mut parser = Parser {
        rest: cursor.rest.window(1, LONGEST_HEAD - 1)?,
        last_literals: cursor.last_literals,
        zero_runs,
    };
    let instruction = parser.after_opcode(opcode, false).ok()?;
    Some((LONGEST_HEAD.minus(parser.rest.len()), instruction))
}

/// Runs `instruction`, which is at the start of `stream`, provided that a spare block of output
/// capacity remains after it. Returns its number of literals.
#[inline(always)]
fn run_wide(
    instruction: Instruction,
    stream: Source<'_>,
    head: usize,
    out: &mut Destination<'_>,
) -> Option<usize> {
    let literals = match instruction {
        Instruction::Literals { len } => {
            let source = stream.after(head)?;
            return copy::literals_wide(out, source, len).then_some(len);
        }
        Instruction::Match {
            distance,
            len,
            literals,
        } if copy::repeat_wide(out, distance, len) => literals,
        _ => return None,
    };
    // The match is done, so this must not fail: the margins cover both the load and the store.
    ensured(out.push(trailing_block(stream, head), literals));
    Some(literals)
}

/// The block of trailing literals at `at`. The input margin ensures that it is within the stream.
#[inline(always)]
fn trailing_block(stream: Source<'_>, at: usize) -> [u8; TRAILING_BLOCK] {
    let block = stream.block(at);
    ensured(block.is_some());
    block.unwrap_or_default()
}

/// A table by opcode, which lets [`ShortMatch::parse`] handle every form of match without a branch.
///
/// It is kept small, because an isolated page fault has to load all of it from memory.
///
/// A match's distance is `(last16 >> shift) + bias + far * MID_MAX_DISTANCE`, where `last16` is the
/// last 16 bits of its head.
///
/// For example, `0x74 0x02` is a near match. Its opcode is `011 101 00`, so its length is 3 + 1 and
/// its distance is (2 << 3) + 5 + 1 = 22. `last16` is 0x0274, and shifting that by 5 gives 19: the
/// wanted 2 << 3, plus the 3 of the length bits. The bias must subtract that 3 and add 5 + 1, so it
/// is 3.
#[repr(C, align(64))]
struct ShortMatches {
    /// The match's length, or 0 if the opcode does not start a short match.
    len: [u8; 256],
    /// How far to shift `last16` right.
    shift: [u8; 256],
    /// A signed byte to add. For a near match it also cancels the length bits that the shift left
    /// in.
    bias: [u8; 256],
    /// How many times to add [`MID_MAX_DISTANCE`].
    far: [u8; 256],
}

static SHORT_MATCHES: ShortMatches = {
    let mut table = ShortMatches {
        len: [0; 256],
        shift: [2; 256],
        bias: [0; 256],
        far: [0; 256],
    };
    let mut opcode = FAR_OPCODE as usize;
    while opcode < 256 {
        if opcode < MID_OPCODE as usize {
            table.len[opcode] = short_len(opcode as u8 & FAR_LEN_MASK);
            table.far[opcode] = 1 + ((opcode as u8 >> 3) & 1);
        } else if opcode < NEAR_OPCODE as usize {
            table.len[opcode] = short_len(opcode as u8 & MID_LEN_MASK);
            table.bias[opcode] = 1;
        } else {
            let (lll, ddd) = (opcode >> 5, (opcode >> 2) & 7);
            table.len[opcode] = lll as u8 + 1;
            table.shift[opcode] = 5;
            table.bias[opcode] = (1 + ddd as i8 - lll as i8) as u8;
        }
        opcode += 1;
    }
    table
};

/// The length that these bits of an opcode give, or 0 if length bytes follow.
const fn short_len(bits: u8) -> u8 {
    if bits == 0 {
        0
    } else {
        bits + 2
    }
}
