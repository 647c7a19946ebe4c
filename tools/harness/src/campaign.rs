// SPDX-License-Identifier: GPL-2.0

//! Puts data and streams through every check.

use crate::check::{encoders, Checker, FORMATS};
use crate::shrink::or_shrink;
use crate::{grammar, oracle, samples};
use anyhow::{ensure, Result};
use fastrand::Rng;

/// A seeded run of checks.
pub struct Campaign {
    checker: Checker,
    rng: Rng,
    /// How many times the decoders were compared.
    pub decodings: usize,
    /// How many inputs were encoded and checked.
    pub encodings: usize,
}

impl Campaign {
    /// The same seed makes the same checks.
    pub fn new(seed: u64) -> Self {
        Self {
            checker: Checker::default(),
            rng: Rng::with_seed(seed),
            decodings: 0,
            encodings: 0,
        }
    }

    /// Compares the decoders on `stream` and on damaged copies, at exact, short and roomy capacities.
    pub fn stream(&mut self, stream: &[u8], decoded: usize) -> Result<()> {
        let damaged = [(); 3].map(|()| grammar::damaged(stream, &mut self.rng));
        for stream in damaged.iter().map(Vec::as_slice).chain([stream]) {
            let just_short = decoded.saturating_sub(self.rng.usize(1..=70));
            let roomy = decoded + self.rng.usize(1..=300);
            for capacity in [decoded, just_short, self.rng.usize(..=decoded), roomy] {
                let what = || format!("stream, for a capacity of {capacity}");
                or_shrink(stream, what, |stream| {
                    self.checker.decodes_like_the_c(stream, capacity)
                })?;
                self.decodings += 1;
            }
        }
        Ok(())
    }

    /// Checks our encoders on `data`, and the decoders on every encoder's stream for it.
    pub fn data(&mut self, data: &[u8]) -> Result<()> {
        for encoder in encoders() {
            let what = || format!("data, for {encoder:?}");
            let checker = &mut self.checker;
            let ours = or_shrink(data, what, |data| checker.round_trips(encoder, data))?;

            let stale = [self.rng.u8(..), self.rng.u8(..16)];
            or_shrink(data, what, |data| {
                checker.encoding_ignores_stale_bytes(encoder, data, stale)
            })?;
            let len = ours.len();
            for room in [
                len,
                len - 1,
                len + self.rng.usize(..=32),
                self.rng.usize(..len),
            ] {
                or_shrink(data, what, |data| {
                    checker.stays_in_its_room(encoder, data, room)
                })?;
            }
            self.encodings += 1;

            self.stream(&ours, data.len())?;
        }
        for format in FORMATS {
            self.stream(&oracle::compress(format, data), data.len())?;
        }
        #[cfg(feature = "liblzo2")]
        for stream in crate::liblzo2::streams(data) {
            self.stream(&stream, data.len())?;
        }
        Ok(())
    }

    /// Checks `count` streams from the grammar.
    pub fn generated_streams(&mut self, count: usize) -> Result<()> {
        for _ in 0..count {
            let (stream, decoded) = grammar::stream(&mut self.rng);
            let result = oracle::decompress(&stream, &mut vec![0; decoded]);
            ensure!(
                result == (oracle::OK, decoded),
                "the C rejects a generated stream: {result:?}"
            );
            self.stream(&stream, decoded)?;
        }
        Ok(())
    }

    /// Checks `count` pieces of generated data.
    pub fn generated_data(&mut self, count: usize) -> Result<()> {
        (0..count).try_for_each(|_| {
            let data = samples::data(&mut self.rng);
            self.data(&data)
        })
    }
}
