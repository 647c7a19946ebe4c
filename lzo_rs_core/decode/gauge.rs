// SPDX-License-Identifier: GPL-2.0

//! Watches the fast loop, to tell whether the planned one would be faster. No result depends on it.
//!
//! The planned loop gains at each *surprise*: a short run of literals, or a match of two bytes, that
//! breaks a rhythm. In the fast loop the processor mispredicts those. The planned loop loses at each
//! run of zeros and each long run of literals, which no plan covers.

#![forbid(unsafe_code)]

use super::buffer::MOST_LITERALS;
use super::fast::{Cursor, Watcher};
use super::format::*;

/// From this score in a trial of 512 bytes, plans pay. Code and text have about 12.
const GOOD_SCORE: isize = 5;

#[derive(Default)]
pub(super) struct Gauge {
    /// The surprises, less the instructions that no plan covers.
    score: isize,
    /// About how many short matches came before the last surprise.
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
            // A match takes two bytes or three, and which of them is no surprise.
            let rhythm = matches / 4;
            self.score = self.score.wrapping_add((rhythm != self.rhythm).into());
            self.rhythm = rhythm;
        }
    }
}
