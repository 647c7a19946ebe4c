// SPDX-License-Identifier: GPL-2.0

//! The module's counters, which a process must turn on by itself.

use crate::codec::find;
use crate::loader::Symbols;
use anyhow::Result;
use std::time::{Duration, Instant};

/// As the module's `init` does.
pub fn start(module: &Symbols) -> Result<()> {
    // SAFETY: That is the prototype in lzo_rs.h.
    unsafe { find::<extern "C" fn()>(module, "lzo_rs_start_counting") }.map(|start| start())
}

/// The best time of counting that many calls, with no work between them to hide behind.
pub fn time(module: &Symbols, calls: usize, rounds: usize) -> Result<Duration> {
    // SAFETY: That is the prototype in lzo_rs.h.
    let count: extern "C" fn(bool, usize) = unsafe { find(module, "lzo_rs_count_call") }?;
    let round = |_| {
        let start = Instant::now();
        (0..calls).for_each(|bytes| count(true, bytes));
        start.elapsed()
    };
    Ok((0..rounds).map(round).min().unwrap_or_default())
}
