// SPDX-License-Identifier: GPL-2.0

//! Checks a stream and finds its decoded length, without decoding it.

#![forbid(unsafe_code)]

use super::buffer::Source;
use super::error::{DecodeError, DecodeErrorKind, DecodeErrorKind::*};
use super::exact::Exact;
use super::format::{Instruction, MAX_TRAILING_LITERALS};
use super::parse::Parser;
use super::Step;

/// The length that the stream `src` decodes to. It needs no buffer, and its time depends on the
/// length of `src` alone.
///
/// # Errors
///
/// Fails as [`decompress`](crate::decompress) would with a destination of `usize::MAX` bytes.
///
/// # Examples
///
/// ```
/// assert_eq!(lzo_rs_core::decompressed_len(b"\x16hello\x11\0\0"), Ok(5));
/// ```
pub fn decompressed_len(src: &[u8]) -> Result<usize, DecodeError> {
    measure_traced(src, usize::MAX, |_, _| ())
}

/// Returns what [`decompress`](crate::decompress) would with a destination of `capacity` bytes,
/// but needs none.
///
/// It passes each instruction to `observe` before checking it, along with as many of the
/// instruction's literals as `src` contains.
///
/// # Examples
///
/// ```
/// let mut last = &[][..];
/// let result = lzo_rs_core::measure_traced(b"\x16hel", 4096, |_, literals| last = literals);
/// assert!(result.is_err());
/// assert_eq!(last, b"hel");
/// ```
pub fn measure_traced<'a>(
    src: &'a [u8],
    capacity: usize,
    mut observe: impl FnMut(Step, &'a [u8]),
) -> Result<usize, DecodeError> {
    let position = |parser: &Parser<'_>| src.len().minus(parser.rest.len());
    let mut parser = Parser::new(Source::new(src));
    let mut tally = Tally { len: 0, capacity };
    let mut first = true;
    loop {
        let (offset, written) = (position(&parser), tally.len);
        let fail = |kind, written| DecodeError {
            kind,
            offset,
            written,
        };
        let instruction = parser
            .instruction(first)
            .map_err(|kind| fail(kind, written))?;
        let rest = src.get(position(&parser)..).unwrap_or_default();
        let step = Step {
            offset,
            written,
            instruction,
        };
        observe(step, rest.get(..literal_count(instruction)).unwrap_or(rest));
        tally
            .count(instruction, &mut parser)
            .map_err(|kind| fail(kind, tally.len))?;
        if instruction == Instruction::End {
            return Ok(tally.len);
        }
        first = false;
    }
}

#[inline]
fn literal_count(instruction: Instruction) -> usize {
    match instruction {
        Instruction::Literals { len } => len,
        Instruction::Match { literals, .. } | Instruction::Zeros { literals, .. } => literals,
        Instruction::End => 0,
    }
}

/// A destination that keeps only its length.
struct Tally {
    len: usize,
    capacity: usize,
}

impl Tally {
    /// Makes the same checks as the careful decoder, in the same order.
    #[inline]
    fn count(
        &mut self,
        instruction: Instruction,
        parser: &mut Parser<'_>,
    ) -> Result<(), DecodeErrorKind> {
        match instruction {
            Instruction::Literals { len } if len > MAX_TRAILING_LITERALS => {
                self.len_after(len)?;
            }
            Instruction::Literals { .. } => (),
            Instruction::Match { distance, .. } if distance > self.len => {
                return Err(LookbehindOverrun);
            }
            Instruction::Match { len, .. } | Instruction::Zeros { len, .. } => {
                self.len = self.len_after(len)?;
            }
            Instruction::End if parser.rest.len() == 0 => return Ok(()),
            Instruction::End => return Err(InputNotConsumed),
        }
        let literals = literal_count(instruction);
        parser.literals(literals)?;
        self.len = self.len_after(literals)?;
        Ok(())
    }

    #[inline]
    fn len_after(&self, more: usize) -> Result<usize, DecodeErrorKind> {
        let len = self.len.checked_add(more);
        len.filter(|&len| len <= self.capacity).ok_or(OutputOverrun)
    }
}
