// SPDX-License-Identifier: GPL-2.0

//! Compresses pages with every codec, and keeps only the sums.

use super::codec::{Codec, Coder};
use super::zsmalloc::{Chains, Pool};
use anyhow::{ensure, Result};
use lzo_rs_core::Format;
use nix::time::ClockId;
use std::time::Duration;

/// Pages are timed this many bytes at a time, so that reading the clock counts for little.
const BATCH: usize = 256 << 10;
/// As in zram, each stream has this many pages of room.
const ROOM: usize = 2;

pub struct Figures {
    pub pages: u64,
    /// Those that repeat one word, for which zram takes no memory.
    pub same_filled_pages: u64,
    pub rows: [Row; Codec::ALL.len()],
}

pub struct Row {
    pub codec: Codec,
    pub compressed_bytes: u64,
    pub memory_bytes: u64,
    /// The empty space that the allocator adds to that on a freshly filled device.
    pub slack_bytes: u64,
    /// Those that compress too little, and are stored as they are.
    pub whole_pages: u64,
    /// In MB/s of data. `None` if no page needed the codec.
    pub speeds: Option<(f64, f64)>,
}

struct CodecTally {
    codec: Codec,
    pool: Pool,
    compressed_bytes: u64,
    whole_pages: u64,
    encoding: Duration,
    decoding: Duration,
}

pub struct Tally {
    coder: Coder,
    page_size: usize,
    pages: u64,
    same_filled_pages: u64,
    /// Pages in the holes of files. These are all counted, and so are not scaled.
    holes: u64,
    codecs: [CodecTally; Codec::ALL.len()],
    batch: Vec<u8>,
    streams: Vec<u8>,
    restored: Vec<u8>,
}

/// Unlike the wall clock, it stands still while other programs run.
fn cpu_time() -> nix::Result<Duration> {
    ClockId::CLOCK_THREAD_CPUTIME_ID.now().map(Duration::from)
}

impl Tally {
    pub fn new(format: Format, page_size: usize) -> Result<Self> {
        let pool = Pool::new(page_size, Chains::of_this_kernel());
        Ok(Self {
            coder: Coder::new(format)?,
            page_size,
            pages: 0,
            same_filled_pages: 0,
            holes: 0,
            codecs: Codec::ALL.map(|codec| CodecTally {
                codec,
                pool: pool.clone(),
                compressed_bytes: 0,
                whole_pages: 0,
                encoding: Duration::ZERO,
                decoding: Duration::ZERO,
            }),
            batch: Vec::with_capacity(BATCH),
            // Not zeros, so that no page fault is left to be timed.
            streams: vec![1; ROOM * BATCH],
            restored: vec![1; BATCH],
        })
    }

    pub fn add(&mut self, page: &[u8]) -> Result<()> {
        const WORD: usize = size_of::<usize>();

        self.pages += 1;
        if page[WORD..] == page[..page.len() - WORD] {
            self.same_filled_pages += 1;
        } else {
            self.batch.extend_from_slice(page);
        }
        if self.batch.len() == BATCH {
            self.run_batch()?;
        }
        Ok(())
    }

    pub fn add_holes(&mut self, pages: u64) {
        self.holes += pages;
    }

    fn run_batch(&mut self) -> Result<()> {
        let (size, room) = (self.page_size, ROOM * self.page_size);
        for tally in &mut self.codecs {
            let start = cpu_time()?;
            let lens = (self.batch.chunks(size).zip(self.streams.chunks_mut(room)))
                .map(|(page, stream)| self.coder.compress(tally.codec, page, stream))
                .collect::<Result<Vec<usize>>>()?;
            tally.encoding += cpu_time()? - start;

            let (start, streams) = (cpu_time()?, self.streams.chunks(room).zip(&lens));
            for ((stream, &len), page) in streams.zip(self.restored.chunks_mut(size)) {
                let restored = self.coder.decompress(tally.codec, &stream[..len], page)?;
                ensure!(restored == size, "a page did not come back whole");
            }
            tally.decoding += cpu_time()? - start;
            ensure!(
                self.restored.starts_with(&self.batch),
                "a page did not come back intact"
            );

            for stored in lens.into_iter().map(|len| tally.pool.store(len)) {
                tally.compressed_bytes += stored as u64;
                tally.whole_pages += u64::from(stored == size);
            }
        }
        self.batch.clear();
        Ok(())
    }

    /// The figures, if each page stands for `scale` of them.
    pub fn finish(mut self, scale: f64) -> Result<Figures> {
        self.run_batch()?;
        let scaled = |count: u64| (count as f64 * scale).round() as u64;
        let coded = (self.pages - self.same_filled_pages) * self.page_size as u64;
        let speed = |time: Duration| coded as f64 / time.as_secs_f64() / 1e6;
        let figures = |tally: CodecTally| {
            let (memory_bytes, slack_bytes) = tally.pool.memory_and_slack(scale);
            Row {
                codec: tally.codec,
                compressed_bytes: scaled(tally.compressed_bytes),
                memory_bytes,
                slack_bytes,
                whole_pages: scaled(tally.whole_pages),
                speeds: (coded > 0 && !tally.decoding.is_zero() && !tally.encoding.is_zero())
                    .then(|| (speed(tally.encoding), speed(tally.decoding))),
            }
        };
        Ok(Figures {
            pages: scaled(self.pages) + self.holes,
            same_filled_pages: scaled(self.same_filled_pages) + self.holes,
            rows: self.codecs.map(figures),
        })
    }
}
