// SPDX-License-Identifier: GPL-2.0

//! Divides a stream into *stages*, and gives each to the fast loop or to the planned loop. The
//! division affects only speed.
//!
//! Plans take time to make, so on regular data, such as tables of numbers, they would only slow the
//! decoder down. A *trial*, in which a [`Gauge`] watches the fast loop for a short while, therefore
//! decides which loop decodes the next 16 KiB of stream. The stages might be:
//!
//! ```text
//! fast, trial, planned, trial, planned, trial, fast, trial, ..., fast
//! ```

#![forbid(unsafe_code)]

use super::buffer::{Destination, Source};
use super::cpu::PLANS;
use super::exact::Exact;
use super::gauge::Gauge;
use super::parse::Parser;
use super::{fast, planned};

/// The planned loop is not used for an output capacity up to this. There, trials would slow regular
/// data by more than 5%, and on other data much of the gain would go on saving the task's vector
/// registers.
const SMALL_ROOM: usize = 16 << 10;

// The lengths below are in bytes of stream.

/// The first trial waits this long. Every stream starts with many literals, as there is nothing to
/// repeat yet, and those would mislead the gauge.
const LEAD_IN: usize = 1024;
const TRIAL: usize = 512;
/// A trial starts only if this much remains. With less, it would cost more than it could gain.
const SHORTEST: usize = 6 * TRIAL;
/// The length of the stage after a trial. It is limited because a kernel cannot switch tasks while
/// the planned loop runs.
const LONGEST: usize = 16 << 10;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stage {
    Fast,
    Trial,
    Planned,
}

pub(super) struct Stages {
    pub(super) stage: Stage,
    /// How many bytes of stream will be left when this stage ends. With 0, the fast loop takes all
    /// the rest.
    end: usize,
    gauge: Gauge,
}

impl Stages {
    #[inline(always)]
    pub(super) fn new(stream_len: usize, room: usize) -> Self {
        let may_plan = PLANS && room > SMALL_ROOM && stream_len >= LEAD_IN + SHORTEST;
        Self {
            stage: Stage::Fast,
            end: if may_plan { stream_len - LEAD_IN } else { 0 },
            gauge: Gauge::default(),
        }
    }

    /// Runs instructions for as long as it can, up to the end of a stage.
    #[inline(always)]
    pub(super) fn run(&mut self, parser: &mut Parser<'_>, out: &mut Destination<'_>, first: bool) {
        match PLANS && self.end != 0 {
            true => self.run_stage(parser, out, first),
            false => fast::run(parser, out, first),
        }
    }

    #[inline(always)]
    fn run_stage(&mut self, parser: &mut Parser<'_>, out: &mut Destination<'_>, first: bool) {
        let whole = parser.rest;
        if whole.len() <= self.end {
            self.start_next(whole.len());
        }
        // Each loop stops when less than its input margin remains. So to stop it at the end of the
        // stage, cut its input off one margin beyond that point.
        let margin = match self.stage {
            Stage::Planned => planned::INPUT_MARGIN,
            _ => fast::INPUT_MARGIN,
        };
        let shown = whole.len().minus(self.end.saturating_sub(margin));
        parser.rest = whole.window(0, shown).unwrap_or(whole);
        match self.stage {
            Stage::Fast => fast::run(parser, out, first),
            Stage::Trial => fast::run_watched(parser, out, &mut self.gauge),
            Stage::Planned => {
                if planned::run(parser, out).is_none() {
                    (self.stage, self.end) = (Stage::Fast, 0);
                }
            }
        }
        let taken = shown.minus(parser.rest.len());
        parser.rest = whole.after(taken).unwrap_or(Source::new(&[]));
    }

    #[inline(always)]
    fn start_next(&mut self, rest: usize) {
        let after_longest = rest.saturating_sub(LONGEST);
        (self.stage, self.end) = match self.stage {
            Stage::Trial if self.gauge.favours_plans() && rest > planned::INPUT_MARGIN => {
                (Stage::Planned, after_longest.max(planned::INPUT_MARGIN))
            }
            Stage::Trial => (Stage::Fast, after_longest),
            _ if rest >= SHORTEST => (Stage::Trial, rest - TRIAL),
            _ => (Stage::Fast, 0),
        };
        self.gauge = Gauge::default();
    }
}
