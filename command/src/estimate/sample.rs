// SPDX-License-Identifier: GPL-2.0

//! Chooses the pages to read, out of all those that the inputs have.

use super::progress::Progress;
use anyhow::{ensure, Result};

/// Takes one page of each group of `stride`.
pub struct Sample {
    pub page_size: usize,
    total_bytes: Option<u64>,
    stride: u64,
    /// No sample can be spread over inputs of unknown size. They must have at most this many pages.
    limit: u64,
    /// How many pages have been passed or taken.
    position: u64,
    taken: u64,
    progress: Progress,
}

impl Sample {
    pub fn new(total_bytes: Option<u64>, wanted_bytes: Option<usize>, page_size: usize) -> Self {
        let wanted = wanted_bytes.map_or(u64::MAX, |bytes| bytes.div_ceil(page_size) as u64);
        let (stride, limit) = match total_bytes {
            Some(total) => ((total / page_size as u64).div_ceil(wanted).max(1), u64::MAX),
            None => (1, wanted),
        };
        Self {
            page_size,
            total_bytes,
            stride,
            limit,
            position: 0,
            taken: 0,
            progress: Progress::new(),
        }
    }

    /// Its place within the group varies, so that data with a period cannot fool the sample.
    fn chosen_in(&self, group: u64) -> u64 {
        group * self.stride + (group.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 16) % self.stride
    }

    /// How many pages to pass before the next one to read.
    pub fn gap(&self) -> u64 {
        let group = self.position / self.stride;
        let here = self.chosen_in(group).checked_sub(self.position);
        here.unwrap_or_else(|| self.chosen_in(group + 1) - self.position)
    }

    pub fn pass(&mut self, pages: u64) {
        self.position += pages;
    }

    pub fn take(&mut self) -> Result<()> {
        ensure!(
            self.taken < self.limit,
            "cannot spread a sample over a pipe or another input of unknown size; leave out `--sample`, or save the input to a file first"
        );
        (self.position, self.taken) = (self.position + 1, self.taken + 1);
        self.progress
            .show(self.position * self.page_size as u64, self.total_bytes);
        Ok(())
    }

    /// How many pages each one that was read stands for.
    pub fn finish(self) -> f64 {
        self.position as f64 / self.taken.max(1) as f64
    }
}
