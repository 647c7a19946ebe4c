// SPDX-License-Identifier: GPL-2.0

//! How much memory zram's allocator takes for streams of given lengths.
//!
//! It rounds each stream and its handle up to a size class. A class keeps its objects in chains of
//! a few pages, of the length that wastes least, and takes memory a whole chain at a time.

use super::kernel;

const HANDLE: usize = size_of::<usize>();
const SMALLEST_CLASS: usize = 32;
const CLASSES_IN_A_PAGE: usize = 256;

/// How a kernel chooses the length of a chain.
#[derive(Clone, Copy)]
pub enum Chains {
    /// Before Linux 6.3: up to four pages, by the percentage that is used.
    Old,
    /// Up to this many pages, by the bytes that are wasted.
    UpTo(usize),
}

impl Chains {
    pub fn of_this_kernel() -> Self {
        const USUAL: usize = 8;

        match kernel::configured("CONFIG_ZSMALLOC_CHAIN_SIZE") {
            Some(pages @ 1..) => Self::UpTo(pages),
            _ if kernel::is_before(6, 3) => Self::Old,
            _ => Self::UpTo(USUAL),
        }
    }

    fn pages(self, class_size: usize, page_size: usize) -> usize {
        let waste = |pages: usize| pages * page_size % class_size;
        let unused_percent = |pages: usize| (100 * waste(pages)).div_ceil(pages * page_size);
        let best = match self {
            Self::Old => (1..=4).min_by_key(|&pages| unused_percent(pages)),
            Self::UpTo(most) => (1..=most).min_by_key(|&pages| waste(pages)),
        };
        best.unwrap_or(1)
    }
}

/// Classes whose chains are alike share them.
#[derive(Clone, Copy, PartialEq)]
struct Chain {
    pages: usize,
    objects: usize,
}

/// Counts streams by size class.
#[derive(Clone)]
pub struct Pool {
    page_size: usize,
    /// For each class, from the smallest, its chain and how many objects it holds.
    classes: Vec<(Chain, u64)>,
    /// From this length, zram stores the page itself.
    too_long: usize,
}

impl Pool {
    pub fn new(page_size: usize, chains: Chains) -> Self {
        let step = page_size / CLASSES_IN_A_PAGE;
        let sizes = (SMALLEST_CLASS..page_size + step).step_by(step);
        let mut pool = Self {
            page_size,
            classes: Vec::new(),
            too_long: 0,
        };
        for size in sizes.map(|size| size.min(page_size)) {
            let pages = chains.pages(size, page_size);
            let objects = pages * page_size / size;
            pool.classes.push((Chain { pages, objects }, 0));
            if pages > 1 && objects > 1 {
                pool.too_long = size - HANDLE + 1;
            }
        }
        pool
    }

    /// Stores a stream, and returns the length that zram counts for it.
    pub fn store(&mut self, len: usize) -> usize {
        let len = if len < self.too_long {
            len
        } else {
            self.page_size
        };
        let step = self.page_size / CLASSES_IN_A_PAGE;
        let class = (len + HANDLE).saturating_sub(SMALLEST_CLASS).div_ceil(step);
        let last = self.classes.len() - 1;
        self.classes[class.min(last)].1 += 1;
        len
    }

    /// The bytes that the streams' share of their chains takes, and those that the last chain of
    /// each class leaves empty, if each stream stands for `scale` of them.
    ///
    /// The empty space does not grow with the data, and so would outweigh a small input.
    pub fn memory_and_slack(&self, scale: f64) -> (u64, u64) {
        let (mut filled, mut allocated) = (0, 0);
        for alike in self.classes.chunk_by(|left, right| left.0 == right.0) {
            let (chain, count) = (alike[0].0, alike.iter().map(|class| class.1).sum::<u64>());
            let count = (count as f64 * scale).round() as u64;
            let (bytes, objects) = ((chain.pages * self.page_size) as u64, chain.objects as u64);
            filled += count * bytes / objects;
            allocated += count.div_ceil(objects) * bytes;
        }
        (filled, allocated - filled)
    }
}
