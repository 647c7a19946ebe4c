// SPDX-License-Identifier: GPL-2.0

//! Encoding into `lzo1x_worst_compress()` bytes never fails.
//!
//! Coverage alone would not lead to the inputs that grow most. So each new ratio of a stream to its
//! input counts as a discovery too.

#![no_main]

use lzo_rs_core::worst_compressed_len;
use lzo_rs_harness::samples;
use std::sync::atomic::{AtomicU8, AtomicUsize, Ordering::Relaxed};

/// Ratios are counted in these parts of the bound. Only the highest [`RATIOS`] matter.
const PARTS: usize = 4096;
const RATIOS: usize = 512;
/// Inputs of up to 8 KiB, of up to 16 KiB and longer ones are searched in different ways.
const LENGTHS: [usize; 2] = [8 << 10, 16 << 10];
const SEARCHES: usize = 3 * (LENGTHS.len() + 1);

/// libFuzzer keeps an input that sets a byte here which none has set before.
#[used]
#[link_section = "__libfuzzer_extra_counters"]
static SEEN: [AtomicU8; SEARCHES * RATIOS] = [const { AtomicU8::new(0) }; SEARCHES * RATIOS];
static LARGEST: AtomicUsize = AtomicUsize::new(0);

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    lzo_rs_fuzz::with_checker(input, |checker, seed, bytes| {
        let (encoder, recipe) = lzo_rs_fuzz::encoder_and_rest(bytes);
        let data = samples::from_recipe(recipe, seed.into());
        let len = checker.stream(encoder, &data).unwrap().len();
        let bound = worst_compressed_len(data.len());

        let parts = len * PARTS / bound;
        let search =
            3 * LENGTHS.partition_point(|&most| most < data.len()) + encoder.1 as usize - 1;
        SEEN[search * RATIOS + (PARTS - parts).min(RATIOS - 1)].store(1, Relaxed);
        if LARGEST.fetch_max(parts, Relaxed) < parts {
            let size = data.len();
            eprintln!("The largest stream has {len} bytes for {size}, of {bound} allowed");
        }
    });
});
