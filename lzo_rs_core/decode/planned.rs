// SPDX-License-Identifier: GPL-2.0

//! The decoder's planned loop: an optimisation of the fast one, for data with many short runs of
//! literals.
//!
//! The processor cannot predict whether such a run follows a match. This loop takes both from a
//! [`Plan`] as one step, and so has no branch on that. It leaves any other instruction to the fast
//! loop's code, and like that loop it stops before anything wrong.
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
/// A span, the rest of a step that starts at its last byte, and an end marker after that.
pub(super) const INPUT_MARGIN: usize = SPAN + 5 + MOST_LITERALS + END_MARKER.len();

/// Runs instructions for as long as it can. Returns `None` if there are no vector registers for it.
#[inline(always)]
#[must_use]
pub(super) fn run(parser: &mut Parser<'_>, out: &mut Destination<'_>) -> Option<()> {
    Avx2::lend(|avx2| follow(parser, out, |window, plan| avx2.plan(window, plan)))
}

/// Follows the plans that `fill` makes. As a function of its own, it takes the stack for a plan only
/// while it runs.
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

/// Runs the instructions that start in the span of `window`, which is where `parser` stands.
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

/// Returns where the next step starts, and how many literals this one had.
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
    // A match of two bytes needs 1 to 3 literals before it. Neither is predictable, so one branch
    // must test both.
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
        // That left a spare block.
        ensured(out.push(block, literals));
    }
    Some((next, literals))
}
