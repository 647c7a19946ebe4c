// SPDX-License-Identifier: GPL-2.0

//! The careful decoder, which runs any instruction and finds every error.
//!
//! If an instruction is invalid in two ways, the checks are ordered so as to report the same error
//! as `lzo1x_decompress_safe`.

#![forbid(unsafe_code)]

mod fast;
mod gauge;
mod parse;
mod planned;
#[cfg(all(
    test,
    target_arch = "x86_64",
    not(any(miri, lzo_rs_unit = "1", lzo_rs_unit = "4", lzo_rs_unit = "8"))
))]
mod planned_tests;
mod stages;
#[cfg(test)]
mod tests;

// For readers that lack a stream's lengths. The kernel's callers know them.
#[cfg(not(lzo_rs_kernel))]
pub(super) mod measure;
#[cfg(not(lzo_rs_kernel))]
pub(super) mod prefix;
#[cfg(feature = "alloc")]
pub(super) mod to_vec;

#[cfg(feature = "each-loop")]
pub mod each_loop;

use super::{buffer, copy, cpu, error, exact, format, hint};
use buffer::{prefetch_code, Destination, Source};
use error::{DecodeError, DecodeErrorKind, DecodeErrorKind::*};
use exact::Exact;
use format::{Instruction, MAX_TRAILING_LITERALS};
use parse::Parser;
use stages::Stages;

/// An instruction and its position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// Where in the stream it starts.
    pub offset: usize,
    /// How many bytes were decoded before it.
    pub written: usize,
    /// What it does.
    pub instruction: Instruction,
}

/// Decodes `stream` into `out`, which must be empty. It uses a faster loop wherever one applies.
#[inline(never)]
pub(crate) fn decode(stream: Source<'_>, out: &mut Destination<'_>) -> Result<(), DecodeError> {
    /// Roughly the size of the x86-64 machine code that this function runs for a page. A test
    /// checks it.
    const CODE: usize = 3584;

    stream.prefetch();
    fast::prefetch_table();
    prefetch_code(CODE);
    // Matches read back what was just written. On an Intel Xeon, prefetching the output saves a
    // third of the time for a page that is not in any cache, and costs a few percent for one that
    // is.
    out.prefetch();
    let mut stages = Stages::new(stream.len(), out.room());
    run(
        stream,
        out,
        |_| (),
        #[inline(always)]
        |parser, out, first| stages.run(parser, out, first),
    )
}

/// Decodes one instruction at a time.
pub(super) fn trace(
    stream: Source<'_>,
    out: &mut Destination<'_>,
    observe: impl FnMut(Step),
) -> Result<(), DecodeError> {
    run(stream, out, observe, |_, _, _| ())
}

/// The careful decoder's loop. After each instruction it calls `hurry`, a faster loop that runs as
/// many more as it can. The last argument of `hurry` is true after the stream's first instruction.
#[inline(always)]
fn run(
    stream: Source<'_>,
    out: &mut Destination<'_>,
    mut observe: impl FnMut(Step),
    mut hurry: impl FnMut(&mut Parser<'_>, &mut Destination<'_>, bool),
) -> Result<(), DecodeError> {
    let mut parser = Parser::new(stream);
    let mut first = true;
    loop {
        let offset = stream.len().minus(parser.rest.len());
        let fail = |kind: DecodeErrorKind, out: &Destination<'_>| DecodeError {
            kind,
            offset,
            written: out.len(),
        };
        let instruction = parser.instruction(first).map_err(|kind| fail(kind, out))?;
        observe(Step {
            offset,
            written: out.len(),
            instruction,
        });
        execute(instruction, &mut parser, out).map_err(|kind| fail(kind, out))?;
        if instruction == Instruction::End {
            return Ok(());
        }
        hurry(&mut parser, out, first);
        first = false;
    }
}

#[inline(always)]
fn execute(
    instruction: Instruction,
    parser: &mut Parser<'_>,
    out: &mut Destination<'_>,
) -> Result<(), DecodeErrorKind> {
    let literals = match instruction {
        // Like the C code, check the output first for a run of literals, but the input first for up
        // to 3 literals.
        Instruction::Literals { len } if len > MAX_TRAILING_LITERALS && len > out.room() => {
            return Err(OutputOverrun);
        }
        Instruction::Literals { len } => len,
        Instruction::Match { distance, .. } if distance > out.len() => {
            return Err(LookbehindOverrun);
        }
        Instruction::Match {
            distance,
            len,
            literals,
        } => {
            copy::repeat(out, distance, len).ok_or(OutputOverrun)?;
            literals
        }
        Instruction::Zeros { len, literals } => {
            out.push_zeros(len).then_some(()).ok_or(OutputOverrun)?;
            literals
        }
        Instruction::End if parser.rest.len() == 0 => return Ok(()),
        Instruction::End => return Err(InputNotConsumed),
    };
    let source = parser.literals(literals)?;
    copy::literals(out, source, 0, literals).ok_or(OutputOverrun)
}
