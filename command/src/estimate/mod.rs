// SPDX-License-Identifier: GPL-2.0

//! `estimate`: what zram would make of some memory, with each LZO level, LZ4 and zstd.

mod codec;
mod files;
mod kernel;
mod pagemap;
mod process;
mod progress;
mod report;
mod sample;
mod tally;
mod zram;
mod zsmalloc;

use crate::coding::Algorithm;
use crate::size::parse_size;
use anyhow::{ensure, Context, Result};
use files::PagedFile;
use nix::unistd::{sysconf, SysconfVar};
use process::Process;
use report::Report;
use sample::Sample;
use std::io::{self, IsTerminal};
use std::path::PathBuf;
use tally::Tally;
use zram::Backing;

#[derive(clap::Args)]
pub struct Estimate {
    /// Files, or a zram device such as /dev/zram0, which may be in use [default: standard input]
    #[arg(value_name = "FILE", conflicts_with = "pid")]
    files: Vec<PathBuf>,
    /// Read this process's anonymous memory, as far as it is not swapped out
    #[arg(long)]
    pid: Option<u32>,
    /// The variant of LZO that zram would use
    #[arg(short, long, value_enum, default_value = "lzo-rle")]
    algorithm: Algorithm,
    /// The size of a page, such as 4096 or 16K [default: this machine's]
    #[arg(long, value_name = "SIZE", value_parser = parse_page_size)]
    page_size: Option<usize>,
    /// Read only about this much, such as 64M, from all over the input, and scale the figures up.
    /// A pipe that has more is refused
    #[arg(long, value_name = "SIZE", value_parser = parse_sample)]
    sample: Option<usize>,
    /// Print the figures as a JSON object
    #[arg(long)]
    json: bool,
    /// Read a zram device even if it writes back or recompresses idle pages; those that are read
    /// lose their idle mark
    #[arg(short, long)]
    force: bool,
}

fn parse_page_size(text: &str) -> Result<usize> {
    let is_possible = |size: &usize| size.is_power_of_two() && (4 << 10..=256 << 10).contains(size);
    let size = parse_size(text).ok().filter(is_possible);
    size.context("expected a power of two from 4K to 256K")
}

fn parse_sample(text: &str) -> Result<usize> {
    let size = parse_size(text)?;
    ensure!(size > 0, "expected a size above 0, such as 64M");
    Ok(size)
}

impl Estimate {
    pub fn run(mut self) -> Result<()> {
        // What it reads may be anyone's secrets, which a crash must not put in a core dump.
        nix::sys::prctl::set_dumpable(false)?;
        let machine_page =
            sysconf(SysconfVar::PAGE_SIZE)?.context("there is no page size")? as usize;
        let page_size = self.page_size.unwrap_or(machine_page);
        let mut tally = Tally::new(self.algorithm.format(), page_size)?;
        let (mut devices, mut swapped_bytes) = (Vec::new(), 0);

        let sample = if let Some(pid) = self.pid {
            let process = Process::open(pid, machine_page)?;
            swapped_bytes = process.swapped_bytes;
            let mut sample = Sample::new(Some(process.resident_bytes), self.sample, page_size);
            process.read(&mut sample, &mut tally)?;
            sample
        } else {
            if self.files.is_empty() {
                ensure!(
                    !io::stdin().is_terminal(),
                    "name a file, a zram device, or a --pid"
                );
                self.files.push("-".into());
            }
            // Summing would stop at a pipe, and every input must be checked before any is read.
            let sizes = self
                .files
                .iter()
                .map(|path| files::size(path, page_size, self.force));
            let total = sizes.collect::<Result<Vec<_>>>()?.into_iter().sum();
            let mut sample = Sample::new(total, self.sample, page_size);
            for path in &self.files {
                let input = PagedFile::open(path, page_size)?;
                let device = input.device.as_ref();
                let backing = device.and_then(|device| Backing::of(device, machine_page));
                if backing.as_ref().is_some_and(|backing| !backing.has_list()) {
                    crate::tell("written-back pages are read from the disk too, as debugfs does not list them");
                }
                devices.extend(device.cloned());
                input.read(backing, &mut sample, &mut tally)?;
            }
            sample
        };
        let scale = sample.finish();
        let figures = tally.finish(scale)?;
        ensure!(
            figures.pages > 0 || !devices.is_empty(),
            "the input is empty"
        );
        let report = Report {
            algorithm: self.algorithm,
            page_size,
            scale,
            swapped_bytes,
            is_all_zram: devices.len() == self.files.len(),
            devices,
            figures,
        };
        let text = if self.json {
            report.json()
        } else {
            report.text()
        };
        crate::output::print(text.as_bytes())
    }
}
