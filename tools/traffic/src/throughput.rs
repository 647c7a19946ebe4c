// SPDX-License-Identifier: GPL-2.0

//! Times large transfers to and from a block device.

use crate::{aligned, PAGE};
use anyhow::{ensure, Result};
use std::fs::File;
use std::os::unix::fs::FileExt;
use std::time::{Duration, Instant};

/// Writes `copies` of `data` one behind the other, and then reads them. Returns the best time of
/// a write, and of a read.
pub fn measure(device: &File, data: &[u8], copies: usize) -> Result<[Duration; 2]> {
    let len = data.len() / PAGE * PAGE;
    let mut memory = vec![1; len + PAGE];
    let buffer = aligned(&mut memory, len);
    buffer.copy_from_slice(&data[..len]);
    let offsets = (0..copies).map(|copy| (copy * len) as u64);
    let (mut write, mut read) = (Duration::MAX, Duration::MAX);
    for offset in offsets.clone() {
        let start = Instant::now();
        device.write_all_at(buffer, offset)?;
        write = write.min(start.elapsed());
    }
    for offset in offsets {
        buffer.fill(0xa5);
        let start = Instant::now();
        device.read_exact_at(buffer, offset)?;
        read = read.min(start.elapsed());
        ensure!(
            buffer == &data[..len],
            "the copy at {offset} came back changed"
        );
    }
    Ok([write, read])
}
