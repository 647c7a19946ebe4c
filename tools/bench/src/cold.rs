// SPDX-License-Identifier: GPL-2.0

//! Times one call at a time, on buffers that are in no cache, as swap meets them.

use crate::codec::{worst_len, Codec};
use crate::loader;
use anyhow::{ensure, Context, Result};
use std::time::{Duration, Instant};
use std::{arch::asm, hint::black_box, ptr, slice};

const LINE: usize = 64;
const HUGE_PAGE: usize = 2 << 20;
/// More than a core's own caches hold, and less than the cache that the cores share.
const OTHER_READS: usize = 3 << 19;
const ROUNDS: usize = 9;
/// This many units are taken, from all over the data.
const UNITS: usize = 768;

/// Where the codec's own code and tables are when a call starts.
#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Code {
    /// In the core's caches
    Hot,
    /// In the shared cache
    Shared,
    /// In no cache
    Cold,
}

/// One codec doing one thing.
pub struct Lane {
    pub codec: Codec,
    pub operation: &'static str,
    pub data_len: usize,
    pub stream_len: usize,
    /// For each unit, its time in each round.
    times: Vec<Vec<Duration>>,
}

impl Lane {
    /// The sum of each unit's lower quartile.
    pub fn time(&mut self) -> Duration {
        let quartile = |times: &mut Vec<Duration>| *times.select_nth_unstable(ROUNDS / 4).1;
        self.times.iter_mut().map(quartile).sum()
    }
}

fn flush(bytes: *const [u8]) {
    for offset in (0..bytes.len()).step_by(LINE) {
        // SAFETY: The address is mapped, and flushing changes no value.
        unsafe { asm!("clflushopt [{}]", in(reg) bytes.cast::<u8>().add(offset)) };
    }
}

fn fence() {
    // SAFETY: They only wait.
    unsafe { asm!("mfence", "lfence") };
}

/// In huge pages, as in the kernel's map of memory, so that no time goes to page tables.
fn huge_buffer(len: usize) -> Result<&'static mut [u8]> {
    let (size, protection) = (len + HUGE_PAGE, libc::PROT_READ | libc::PROT_WRITE);
    let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
    // SAFETY: A new anonymous mapping disturbs nothing.
    let start = unsafe { libc::mmap(ptr::null_mut(), size, protection, flags, -1, 0) };
    ensure!(start != libc::MAP_FAILED, "cannot map {size} bytes");
    // SAFETY: The mapping is zeroed, is never unmapped, and has room to align `len` bytes.
    let buffer = unsafe {
        libc::madvise(start, size, libc::MADV_HUGEPAGE);
        slice::from_raw_parts_mut(start.add(start.align_offset(HUGE_PAGE)).cast(), len)
    };
    buffer.fill(1);
    Ok(buffer)
}

/// Times each codec in both directions, and checks each result.
pub fn run(data: &[u8], unit: usize, codecs: &[Codec], code: Code) -> Result<Vec<Lane>> {
    let all: Vec<&[u8]> = data.chunks_exact(unit).collect();
    let units: Vec<&[u8]> = all.iter().copied().step_by(all.len() / UNITS + 1).collect();
    ensure!(units.len() > 1, "there is too little data to time");
    // A page lies between any two buffers, so that no prefetcher runs from one into the next.
    let slot = worst_len(unit).next_multiple_of(4096) + 4096;
    let (memory, other) = (
        huge_buffer(2 * slot * units.len())?,
        huge_buffer(OTHER_READS)?,
    );

    let (mut lanes, mut streams) = (Vec::new(), Vec::new());
    for &codec in codecs {
        let encode = |unit: &&[u8]| {
            let len = codec.encode(unit, &mut memory[..slot])?;
            Some(memory[..len].to_vec())
        };
        let encoded: Option<Vec<_>> = units.iter().map(encode).collect();
        let encoded = encoded.context("an encoder failed")?;
        lanes.extend(["encode", "decode"].map(|operation| Lane {
            codec,
            operation,
            data_len: units.len() * unit,
            stream_len: encoded.iter().map(Vec::len).sum(),
            times: vec![Vec::new(); units.len()],
        }));
        streams.push(encoded);
    }

    for _ in 0..ROUNDS {
        for (number, lane) in lanes.iter_mut().enumerate() {
            for (index, buffers) in memory.chunks_exact_mut(2 * slot).enumerate() {
                let (plain, stream) = (units[index], &streams[number / 2][index][..]);
                let encoding = lane.operation == "encode";
                let (input, expected) = if encoding {
                    (plain, stream)
                } else {
                    (stream, plain)
                };
                let (source, output) = buffers.split_at_mut(slot);
                let source = &mut source[..input.len()];
                source.copy_from_slice(input);
                output[..expected.len()].fill(0xa5);
                flush(source);
                // zram encodes into a buffer that it uses for every page.
                if !encoding {
                    flush(&output[..unit]);
                }
                match code {
                    Code::Hot => (),
                    Code::Shared => other.iter().step_by(LINE).for_each(|byte| {
                        black_box(*byte);
                    }),
                    Code::Cold => loader::images().into_iter().for_each(flush),
                }
                fence();
                let start = Instant::now();
                let len = match encoding {
                    true => lane.codec.encode(source, output),
                    false => lane.codec.decode(source, &mut output[..unit]),
                };
                lane.times[index].push(start.elapsed());
                let right = len.map(|len| &output[..len]) == Some(expected);
                ensure!(right, "{} gave a wrong result", lane.codec.implementation);
            }
        }
    }
    Ok(lanes)
}
