// SPDX-License-Identifier: GPL-2.0

//! Writes data through zram or swap from several threads, and verifies it. It runs in a guest.

mod registers;
mod throughput;

use anyhow::{ensure, Result};
use clap::Parser;
use std::fs::{self, File};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{FileExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering::Relaxed};
use std::{io, thread};

const PAGE: usize = 4096;
const MIB: usize = 1 << 20;

/// Puts verified load on zram or swap.
#[derive(Parser)]
struct Arguments {
    /// What to write
    #[arg(long, default_value = "/data")]
    data: PathBuf,
    #[arg(long, default_value = "1")]
    threads: usize,
    /// How many MiB each thread writes and verifies in a pass
    #[arg(long, default_value = "1")]
    mib: usize,
    #[arg(long, default_value = "1")]
    passes: usize,
    #[command(subcommand)]
    through: Route,
}

#[derive(clap::Subcommand)]
enum Route {
    /// Direct I/O to a block device
    Device { device: PathBuf },
    /// Direct I/O from pages that another thread is changing; only readability is verified
    Racing { device: PathBuf },
    /// Times direct I/O of all the data at once, in `passes` copies
    TimeDevice { device: PathBuf },
    /// Times writing all the data to a file, and reading it from a cold cache
    TimeFile {
        file: PathBuf,
        /// The file holds the data already
        #[arg(long)]
        read_only: bool,
    },
    /// Times swapping all the data out and in
    TimeSwap,
    /// No data: checks that its vector registers survive `passes` writes to a file, and a wait
    Registers { file: PathBuf },
    /// Anonymous memory
    Memory {
        /// Swap it out after each write, rather than wait for memory to run short
        #[arg(long)]
        page_out: bool,
        /// Read this pipe to its end between writing and verifying
        #[arg(long)]
        gate: Option<PathBuf>,
    },
}

/// `len` bytes from the first page boundary in `memory`, as direct I/O and `madvise` want them.
fn aligned<T>(memory: &mut [T], len: usize) -> &mut [T] {
    let start = memory.as_ptr().align_offset(PAGE);
    &mut memory[start..start + len]
}

/// For `MADV_PAGEOUT` and `MADV_POPULATE_WRITE`.
fn advise(memory: &mut [u8], advice: i32) -> io::Result<()> {
    // SAFETY: The memory is ours, and such advice does not change what it holds.
    match unsafe { libc::madvise(memory.as_mut_ptr().cast(), memory.len(), advice) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

fn print_nanoseconds(times: throughput::Times) {
    println!("{} {}", times.write.as_nanos(), times.read.as_nanos());
}

fn open_direct(device: &Path) -> io::Result<File> {
    let mut options = File::options();
    options.read(true).write(true).custom_flags(libc::O_DIRECT);
    options.open(device)
}

/// One thread's share of the work.
struct Worker<'a> {
    data: &'a [u8],
    number: usize,
    len: usize,
    passes: usize,
}

impl Worker<'_> {
    /// What a page holds in a pass. The odd steps make pages differ, so that a mix-up shows.
    fn content(&self, pass: usize, page: usize) -> &[u8] {
        let start = page * (PAGE + 1) + pass * 1_000_003 + self.number * 700_001;
        &self.data[start % (self.data.len() - PAGE)..][..PAGE]
    }

    /// Fills memory, lets `travel` send it away and back, and verifies it.
    fn verify(&self, mut travel: impl FnMut(&mut [u8]) -> io::Result<()>) -> Result<()> {
        let mut memory = vec![0; self.len + PAGE];
        let memory = aligned(&mut memory, self.len);
        for pass in 0..self.passes {
            for (index, page) in memory.chunks_mut(PAGE).enumerate() {
                page.copy_from_slice(self.content(pass, index));
            }
            travel(memory)?;
            for (index, page) in memory.chunks(PAGE).enumerate() {
                let intact = page == self.content(pass, index);
                ensure!(intact, "page {index} came back changed in pass {pass}");
            }
        }
        Ok(())
    }

    fn offset(&self) -> u64 {
        (self.number * self.len) as u64
    }

    fn device(&self, device: &File) -> Result<()> {
        self.verify(|memory| {
            device.write_all_at(memory, self.offset())?;
            memory.fill(0xa5);
            device.read_exact_at(memory, self.offset())
        })
    }

    fn memory(&self, page_out: bool, gate: Option<&Path>) -> Result<()> {
        self.verify(|memory| {
            if page_out {
                advise(memory, libc::MADV_PAGEOUT)?;
            }
            gate.map_or(Ok(()), |gate| fs::read(gate).map(drop))
        })
    }

    fn racing(&self, device: &File) -> Result<()> {
        let bytes = self.data.iter().cycle().take(2 * PAGE);
        let mut source: Vec<AtomicU8> = bytes.map(|&byte| byte.into()).collect();
        let source = &*aligned(&mut source, PAGE);
        let mut back = vec![0; 2 * PAGE];
        let back = aligned(&mut back, PAGE);
        let done = AtomicBool::new(false);

        let write_and_read = |_: usize| -> Result<()> {
            let (fd, offset) = (device.as_raw_fd(), self.offset() as libc::off_t);
            // SAFETY: The page is readable, and the kernel copes with its changing.
            let written = unsafe { libc::pwrite(fd, source.as_ptr().cast(), PAGE, offset) };
            ensure!(written == PAGE as isize, io::Error::last_os_error());
            Ok(device.read_exact_at(back, self.offset())?)
        };
        thread::scope(|scope| {
            scope.spawn(|| {
                for page in (0..).take_while(|_| !done.load(Relaxed)) {
                    for (slot, &byte) in source.iter().zip(self.content(0, page)) {
                        slot.store(byte, Relaxed);
                    }
                }
            });
            let result = (0..self.passes * self.len / PAGE).try_for_each(write_and_read);
            done.store(true, Relaxed);
            result
        })
    }
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let data = &fs::read(&arguments.data)?;
    ensure!(data.len() > PAGE, "the data must be longer than a page");
    let passes = arguments.passes;
    let work = |number: usize| {
        let worker = Worker {
            data,
            number,
            len: arguments.mib * MIB,
            passes,
        };
        match &arguments.through {
            Route::Device { device } => worker.device(&open_direct(device)?),
            Route::Racing { device } => worker.racing(&open_direct(device)?),
            Route::TimeDevice { device } => {
                throughput::device(&open_direct(device)?, data, passes).map(print_nanoseconds)
            }
            Route::TimeFile { file, read_only } => {
                throughput::file(file, data, passes, *read_only).map(print_nanoseconds)
            }
            Route::TimeSwap => throughput::swap(data, passes).map(print_nanoseconds),
            Route::Registers { file } => registers::check(&File::create(file)?, passes),
            Route::Memory { page_out, gate } => worker.memory(*page_out, gate.as_deref()),
        }
    };
    thread::scope(|scope| {
        let spawn = |number: usize| scope.spawn(move || work(number));
        let threads: Vec<_> = (0..arguments.threads).map(spawn).collect();
        let mut results = threads.into_iter().map(|thread| thread.join());
        results.try_for_each(|result| result.expect("a worker panicked"))
    })?;
    let mib = arguments.threads * arguments.passes * arguments.mib;
    if let Route::Device { .. } | Route::Racing { .. } | Route::Memory { .. } = arguments.through {
        println!("{mib} MiB written and read back");
    }
    Ok(())
}
