// SPDX-License-Identifier: GPL-2.0

//! Watches the fast loop during a trial, to estimate whether the planned loop would be faster. The
//! estimate affects only speed.
//!
//! The planned loop gains wherever the fast loop mispredicts a branch. The gauge counts the likely
//! places, as *surprises*: a short run of literals or a two-byte match that comes at a different
//! interval than the previous one did. The planned loop loses time at each run of zeros and each
//! long run of literals, because plans do not cover those.

#![forbid(unsafe_code)]

use super::buffer::MOST_LITERALS;
use super::fast::{Cursor, Watcher};
use super::format::*;

/// The planned loop is chosen if a trial of 512 bytes scores at least this. Code and text score
/// about 12.
const GOOD_SCORE: isize = 5;

#[derive(Default)]
pub(super) struct Gauge {
    /// The number of surprises, minus the number of instructions that plans do not cover.
    score: isize,
    /// The previous interval: roughly how many short matches came before the last surprise.
    rhythm: usize,
}

impl Gauge {
    #[inline(always)]
    pub(super) fn favours_plans(&self) -> bool {
        self.score >= GOOD_SCORE
    }
}

impl Watcher for &mut Gauge {
    #[inline(always)]
    fn note(&mut self, matches: usize, instruction: Cursor<'_>, literals: usize) {
        let opcode = instruction.opcode();
        let is_zeros = (ZEROS_OPCODE..MID_OPCODE).contains(&opcode)
            && instruction.rest.pair(1) >= Some(ZEROS_OPERAND);
        if is_zeros || literals > MOST_LITERALS {
            self.score = self.score.wrapping_sub(1);
        } else if opcode < FAR_OPCODE {
            // `matches` is in bytes. Round it, because the fast loop does not mispredict whether a
            // match takes two bytes or three.
            let rhythm = matches / 4;
            self.score = self.score.wrapping_add((rhythm != self.rhythm).into());
            self.rhythm = rhythm;
        }
    }
}
