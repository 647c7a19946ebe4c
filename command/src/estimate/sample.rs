// SPDX-License-Identifier: GPL-2.0

//! Chooses the pages to read, out of all those that the inputs have.

use super::progress::Progress;

/// Takes one page of each group of `stride`.
pub struct Sample {
    pub page_size: usize,
    total_bytes: Option<u64>,
    stride: u64,
    /// The most pages to take from inputs of unknown size, which cannot be spread over.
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

    /// How many pages to pass before the next one to read. `None` once there are enough.
    pub fn gap(&self) -> Option<u64> {
        let group = self.position / self.stride;
        let next = [group, group + 1].map(|group| self.chosen_in(group));
        let next = next.into_iter().find(|&next| next >= self.position)?;
        (self.taken < self.limit).then_some(next - self.position)
    }

    pub fn pass(&mut self, pages: u64) {
        self.position += pages;
    }

    pub fn take(&mut self) {
        (self.position, self.taken) = (self.position + 1, self.taken + 1);
        self.progress
            .show(self.position * self.page_size as u64, self.total_bytes);
    }

    /// How many pages each one that was read stands for, and whether the limit ended the reading.
    pub fn finish(self) -> (f64, bool) {
        (
            self.position as f64 / self.taken.max(1) as f64,
            self.taken == self.limit,
        )
    }
}
