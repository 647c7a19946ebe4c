// SPDX-License-Identifier: GPL-2.0

//! Reads instructions, in the order and the notation of the kernel's
//! `Documentation/staging/lzo.rst`.

#![forbid(unsafe_code)]

use super::buffer::Source;
use super::error::DecodeErrorKind::{self, *};
use super::exact::Exact;
use super::format::*;

/// The most zero bytes that a length may have. With more, the length could overflow a `usize` once
/// its constant parts are added.
const MAX_ZERO_BYTES: usize = usize::MAX / 255 - 2;

/// A position in a stream.
pub(super) struct Parser<'a> {
    /// The bytes not yet read.
    pub(super) rest: Source<'a>,
    /// How many literals the last instruction copied. This is `state` in `lzo.rst`, but it is not
    /// capped at 4.
    pub(super) last_literals: usize,
    /// Whether the header turned runs of zeros on.
    pub(super) zero_runs: bool,
}

impl<'a> Parser<'a> {
    /// Starts on `stream`, after its header if it has one.
    #[inline(always)]
    pub(super) fn new(stream: Source<'a>) -> Self {
        let header = stream.pair(0).map(u16::to_le_bytes);
        let (version, rest) = match (header, stream.after(RLE_HEADER.len())) {
            // In a shorter stream, this first byte is the opcode of the end marker.
            (Some([HEADER_MARK, version]), Some(rest)) if rest.len() >= END_MARKER.len() => {
                (version, rest)
            }
            _ => (0, stream),
        };
        Self {
            rest,
            last_literals: 0,
            zero_runs: version != 0,
        }
    }

    /// Reads an instruction, but not its literals. The `first` instruction of a stream may also be
    /// a plain count of literals.
    #[inline(always)]
    pub(super) fn instruction(&mut self, first: bool) -> Result<Instruction, DecodeErrorKind> {
        if first && self.rest.len() < END_MARKER.len() {
            return Err(InputOverrun);
        }
        let opcode = self.byte()?;
        self.after_opcode(opcode, first)
    }

    /// Reads the rest of the instruction that starts with `opcode`.
    #[inline(always)]
    pub(super) fn after_opcode(
        &mut self,
        opcode: u8,
        first: bool,
    ) -> Result<Instruction, DecodeErrorKind> {
        let bits = usize::from(opcode);
        let copy = |distance: usize, len: usize, ending_in_ss: usize| Instruction::Match {
            distance,
            len,
            literals: ending_in_ss & 3,
        };

        Ok(match opcode {
            // A plain count of literals.
            _ if first && opcode > HEADER_MARK => Instruction::Literals {
                len: usize::from(opcode - HEADER_MARK),
            },
            // 0 0 0 0 L L L L
            ..FAR_OPCODE if self.last_literals == 0 => Instruction::Literals {
                len: self.length(opcode, LITERAL_LEN_MASK)?.plus(3),
            },
            // 0 0 0 0 D D S S : H H H H H H H H
            ..FAR_OPCODE => {
                let distance = (usize::from(self.byte()?) << 2) + (bits >> 2) + 1;
                match self.last_literals {
                    ..=MAX_TRAILING_LITERALS => copy(distance, 2, bits),
                    _ => copy(distance + NEAR_MAX_DISTANCE, 3, bits),
                }
            }
            // 0 0 0 1 1 L L L : 1 1 1 1 1 1 S S : 1 1 1 1 1 1 1 1 : X X X X X X X X
            ZEROS_OPCODE..MID_OPCODE if self.at_zeros_operand() => {
                let literals = self.le16()? & 3;
                let len = ((usize::from(self.byte()?) << 3) | (bits & 7)) + MIN_ZEROS;
                Instruction::Zeros { len, literals }
            }
            // 0 0 0 1 H L L L : D D D D D D S S : D D D D D D D D
            FAR_OPCODE..MID_OPCODE => {
                let len = self.length(opcode, FAR_LEN_MASK)?.plus(2);
                let operand = self.le16()?;
                match ((bits & 8) << 11) + (operand >> 2) {
                    0 if len == 3 => Instruction::End,
                    0 => return Err(BadEndMarker),
                    beyond => copy(MID_MAX_DISTANCE + beyond, len, operand),
                }
            }
            // 0 0 1 L L L L L : D D D D D D S S : D D D D D D D D
            MID_OPCODE..NEAR_OPCODE => {
                let len = self.length(opcode, MID_LEN_MASK)?.plus(2);
                let operand = self.le16()?;
                copy((operand >> 2) + 1, len, operand)
            }
            // 0 1 L D D D S S and 1 L L D D D S S : H H H H H H H H
            NEAR_OPCODE.. => {
                let distance = (usize::from(self.byte()?) << 3) + ((bits >> 2) & 7) + 1;
                copy(distance, (bits >> 5) + 1, bits)
            }
        })
    }

    /// Skips the `len` literals of the last instruction, and returns the stream from their start.
    ///
    /// Even if `len` is 0, enough bytes for an end marker must follow.
    #[inline(always)]
    pub(super) fn literals(&mut self, len: usize) -> Result<Source<'a>, DecodeErrorKind> {
        let from_literals = self.rest;
        self.rest = from_literals
            .after(len)
            .filter(|rest| rest.len() >= END_MARKER.len())
            .ok_or(InputOverrun)?;
        self.last_literals = len;
        Ok(from_literals)
    }

    /// Whether the operand of a run of zeros comes next. It looks directly after the opcode, even
    /// where a match would have length bytes.
    #[inline(always)]
    fn at_zeros_operand(&self) -> bool {
        self.zero_runs && self.rest.pair(0) >= Some(ZEROS_OPERAND)
    }

    /// Reads the length in the `mask` bits of `opcode`. If those are 0, length bytes follow.
    #[inline(always)]
    fn length(&mut self, opcode: u8, mask: u8) -> Result<usize, DecodeErrorKind> {
        if opcode & mask != 0 {
            return Ok(usize::from(opcode & mask));
        }
        let mut zero_bytes: usize = 0;
        loop {
            match self.byte()? {
                0 => zero_bytes = zero_bytes.plus(1),
                _ if zero_bytes > MAX_ZERO_BYTES => return Err(LengthOverflow),
                last => {
                    let base = usize::from(mask) + usize::from(last);
                    return Ok(zero_bytes.times(255).plus(base));
                }
            }
        }
    }

    #[inline(always)]
    fn byte(&mut self) -> Result<u8, DecodeErrorKind> {
        let byte = self.rest.byte(0).ok_or(InputOverrun)?;
        self.rest = self.rest.after(1).ok_or(InputOverrun)?;
        Ok(byte)
    }

    #[inline(always)]
    fn le16(&mut self) -> Result<usize, DecodeErrorKind> {
        let pair = self.rest.pair(0).ok_or(InputOverrun)?;
        self.rest = self.rest.after(2).ok_or(InputOverrun)?;
        Ok(pair.into())
    }
}
