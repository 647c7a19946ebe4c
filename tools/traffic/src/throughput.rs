// SPDX-License-Identifier: GPL-2.0

//! Times large transfers. Each is one system call, as those are slow in User-mode Linux.
//!
//! Each function returns the best time of a write and of a read, and verifies what it reads.

use crate::{aligned, PAGE};
use anyhow::{ensure, Result};
use std::fs::{self, File};
use std::io;
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::time::{Duration, Instant};

/// The best times so far.
pub struct Times {
    pub write: Duration,
    pub read: Duration,
}

impl Times {
    const NONE: Self = Self {
        write: Duration::MAX,
        read: Duration::MAX,
    };
}

fn time(best: &mut Duration, work: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
    let start = Instant::now();
    work()?;
    *best = start.elapsed().min(*best);
    Ok(())
}

fn time_read(best: &mut Duration, file: &File, at: u64, to: &mut [u8], data: &[u8]) -> Result<()> {
    to.fill(0xa5);
    time(best, || file.read_exact_at(to, at))?;
    ensure!(to == data, "the copy at {at} came back changed");
    Ok(())
}

/// Writes `copies` of `data` one behind the other, and then reads them.
pub fn device(device: &File, data: &[u8], copies: usize) -> Result<Times> {
    let len = data.len() / PAGE * PAGE;
    let mut memory = vec![1; len + PAGE];
    let buffer = aligned(&mut memory, len);
    buffer.copy_from_slice(&data[..len]);
    let offsets = (0..copies).map(|copy| (copy * len) as u64);
    let mut best = Times::NONE;
    for offset in offsets.clone() {
        time(&mut best.write, || device.write_all_at(buffer, offset))?;
    }
    for offset in offsets {
        time_read(&mut best.read, device, offset, buffer, &data[..len])?;
    }
    Ok(best)
}

/// Reads the file at `path` from a cold cache. Unless it is `read_only`, it first writes it anew.
pub fn file(path: &Path, data: &[u8], passes: usize, read_only: bool) -> Result<Times> {
    let (mut buffer, mut best) = (vec![1; data.len()], Times::NONE);
    for _ in 0..passes {
        if !read_only {
            let file = File::create(path)?;
            time(&mut best.write, || {
                file.write_all_at(data, 0)?;
                file.sync_all()
            })?;
        }
        fs::write("/proc/sys/vm/drop_caches", "1")?;
        time_read(&mut best.read, &File::open(path)?, 0, &mut buffer, data)?;
    }
    Ok(best)
}

/// Swaps memory that holds `data` out, and in again.
pub fn swap(data: &[u8], passes: usize) -> Result<Times> {
    let len = data.len() / PAGE * PAGE;
    let mut memory = vec![1; len + PAGE];
    let memory = aligned(&mut memory, len);
    let mut best = Times::NONE;
    for _ in 0..passes {
        // A page that is not written to again could keep its place in swap.
        memory.copy_from_slice(&data[..len]);
        time(&mut best.write, || {
            crate::advise(memory, libc::MADV_PAGEOUT)
        })?;
        time(&mut best.read, || {
            crate::advise(memory, libc::MADV_POPULATE_WRITE)
        })?;
        ensure!(memory == &data[..len], "the memory came back changed");
    }
    Ok(best)
}
