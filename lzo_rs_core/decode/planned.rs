// SPDX-License-Identifier: GPL-2.0

//! The decoder's planned loop, which is faster than the fast loop on data with many short runs of
//! literals.
//!
//! The processor cannot predict whether such a run follows a match. This loop looks up the match
//! and its literals together, as one *step* in a [`Plan`], and so needs no branch to find out. It
//! passes any other instruction to the fast loop's code. Like the fast loop, it stops before an
//! invalid instruction and leaves the error to the careful decoder.
//!
//! Each copy checks its own bounds, so no plan can make it reach outside a buffer.

#![forbid(unsafe_code)]

use super::buffer::{Avx2, Destination, Plan, Source, MOST_LITERALS, NO_STEP, SPAN};
use super::copy;
use super::cpu::BLOCK;
use super::exact::{ensured, Exact};
use super::fast::{self, Cursor};
use super::format::*;
use super::hint::seldom;
use super::parse::Parser;

/// Most steps have no more literals than this.
const FEW_LITERALS: usize = 16;
/// The input needed to run one plan: its [`SPAN`] bytes, the rest of a step that starts at the last
/// of them, and an end marker after that step.
pub(super) const INPUT_MARGIN: usize = SPAN + 5 + MOST_LITERALS + END_MARKER.len();

/// Runs instructions for as long as it can. Returns `None` if AVX2 cannot be used.
#[inline(always)]
#[must_use]
pub(super) fn run(parser: &mut Parser<'_>, out: &mut Destination<'_>) -> Option<()> {
    Avx2::lend(|avx2| follow(parser, out, |window, plan| avx2.plan(window, plan)))
}

/// Has `fill` make one plan after another, and runs each. It is not inlined, so that the plan takes
/// up stack only while this loop runs.
#[inline(never)]
pub(super) fn follow(
    parser: &mut Parser<'_>,
    out: &mut Destination<'_>,
    mut fill: impl FnMut(Source<'_>, &mut Plan) -> Option<()>,
) {
    let mut plan = Plan::new();
    out.in_registers(
        #[inline(always)]
        |out| {
            while let Some(window) = parser.rest.window(0, INPUT_MARGIN) {
                fill(window, &mut plan)?;
                run_span(&plan, window, parser, out)?;
            }
            Some(())
        },
    );
}

/// Runs the instructions that start in the first [`SPAN`] bytes of `window`, which begins at the
/// position of `parser`. Returns `None` if it had to stop before the end of those bytes.
#[inline(always)]
fn run_span(
    plan: &Plan,
    window: Source<'_>,
    parser: &mut Parser<'_>,
    out: &mut Destination<'_>,
) -> Option<()> {
    let (mut at, mut last_literals) = (0, parser.last_literals);
    while at < SPAN {
        if let Some(next) = run_step(plan, at, last_literals, window, out) {
            (at, last_literals) = next;
            continue;
        }
        seldom();
        let cursor = Cursor::new(parser.rest.after(at)?, last_literals);
        let Some(next) = fast::run_one(cursor, parser.zero_runs, out) else {
            break;
        };
        at = parser.rest.len().minus(next.rest.len());
        last_literals = next.last_literals;
    }
    parser.rest = parser.rest.after(at)?;
    parser.last_literals = last_literals;
    (at >= SPAN).then_some(())
}

/// Runs the step at `at`. Returns where the next step starts and how many literals this one had, or
/// `None` if it wrote nothing.
#[inline(always)]
fn run_step(
    plan: &Plan,
    at: usize,
    last_literals: usize,
    window: Source<'_>,
    out: &mut Destination<'_>,
) -> Option<(usize, usize)> {
    let (len, distance) = (usize::from(*plan.len.get(at)?), plan.distance[at].into());
    let literals = plan.literals[at].into();
    // An opcode below 16 is a two-byte match only after 1 to 3 literals. Neither the opcode nor
    // that count is predictable, so the sum tests both with a single branch, which is rarely taken.
    let after_trailing = last_literals.wrapping_sub(1) < MAX_TRAILING_LITERALS;
    if len + usize::from(after_trailing) < 3 {
        return None;
    }
    let next = at + usize::from(plan.size[at]);
    let from = next.wrapping_sub(literals);
    let few = window.block::<FEW_LITERALS>(from)?;
    if out.repeat_then_push::<BLOCK, FEW_LITERALS>(distance, len, few, literals) {
        return Some((next, literals));
    }
    seldom();
    let block = window.block::<MOST_LITERALS>(from)?;
    if !out.repeat_then_push::<BLOCK, MOST_LITERALS>(distance, len, block, literals) {
        // The match is long, or overlaps its own output.
        let is_step = len != usize::from(NO_STEP) && literals <= MOST_LITERALS;
        (is_step && copy::repeat_wide(out, distance, len)).then_some(())?;
        // `repeat_wide` succeeds only if a spare block remains.
        ensured(out.push(block, literals));
    }
    Some((next, literals))
}
