// SPDX-License-Identifier: GPL-2.0

//! Compares the decoders on as many streams as it can: mostly short ones, and each only once.

use crate::check::Checker;
use crate::grammar;
use crate::guard::Edge;
use crate::shrink::or_shrink;
use anyhow::Result;
use fastrand::Rng;
use std::collections::BTreeMap;

/// A valid stream and its damaged copies.
const FAMILY: usize = 16;
/// With more room than this, the decoder runs its loop for blocks.
const PAGE_LIMIT: usize = 16384;

/// Mostly one that lets a stream run to its end, or to its damage.
fn capacity(decoded: usize, rng: &mut Rng) -> usize {
    match rng.u8(..8) {
        0..=2 => decoded,
        3 | 4 => decoded + rng.usize(1..=300),
        5 => decoded + PAGE_LIMIT,
        6 => decoded.saturating_sub(rng.usize(1..=70)),
        _ => rng.usize(..=decoded),
    }
}

/// Checks `count` streams. Returns how many ended with each of the C's codes.
pub fn run(checker: &mut Checker, count: usize, seed: u64) -> Result<BTreeMap<i32, usize>> {
    let rng = &mut Rng::with_seed(seed);
    let mut codes = BTreeMap::new();
    for done in (0..count).step_by(FAMILY) {
        let (valid, decoded) = match rng.u8(..32) {
            0 => grammar::stream(rng),
            _ => grammar::short_stream(rng),
        };
        for member in 0..FAMILY.min(count - done) {
            let damaged = (member > 0).then(|| grammar::damaged(&valid, rng));
            let capacity = capacity(decoded, rng);
            let edge = if rng.bool() { Edge::Start } else { Edge::End };
            let code = or_shrink(
                damaged.as_ref().unwrap_or(&valid),
                || format!("stream, for a capacity of {capacity}"),
                |stream| checker.decodes_once_like_the_c(stream, capacity, edge),
            )?;
            *codes.entry(code).or_default() += 1;
        }
    }
    Ok(codes)
}
