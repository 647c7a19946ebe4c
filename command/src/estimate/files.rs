// SPDX-License-Identifier: GPL-2.0

//! The pages of a file, a pipe or a zram device.

use super::{sample::Sample, tally::Tally};
use crate::reader::{is_standard, Reader};
use anyhow::{Context, Result};
use nix::fcntl::{fcntl, FcntlArg, OFlag};
use nix::sys::stat::{major, minor};
use std::fs::{self, Metadata};
use std::io::{self, Read, Seek};
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::Path;

/// What sysfs says of a zram device.
#[derive(Clone)]
pub struct Device {
    pub name: String,
    pub algorithm: String,
    pub data_bytes: u64,
    pub compressed_bytes: u64,
    pub memory_bytes: u64,
}

impl Device {
    fn of(metadata: &Metadata) -> Option<Self> {
        let number = Some(metadata.rdev()).filter(|_| metadata.file_type().is_block_device())?;
        let home = format!("/sys/dev/block/{}:{}", major(number), minor(number));
        let home = fs::canonicalize(home).ok()?;
        let statistics = fs::read_to_string(home.join("mm_stat")).ok()?;
        let mut numbers = statistics.split_whitespace().map(|word| word.parse().ok());
        let algorithms = fs::read_to_string(home.join("comp_algorithm")).ok()?;
        Some(Self {
            name: home.file_name()?.to_string_lossy().into(),
            algorithm: algorithms.split(['[', ']']).nth(1)?.to_owned(),
            data_bytes: numbers.next()??,
            compressed_bytes: numbers.next()??,
            memory_bytes: numbers.next()??,
        })
    }
}

/// The bytes of its whole pages, unless it is a pipe. Opening one here would lose its writer.
pub fn size(path: &Path, page_size: usize) -> Result<Option<u64>> {
    if !is_standard(path) && fs::metadata(path).is_ok_and(|file| file.file_type().is_fifo()) {
        return Ok(None);
    }
    let size = Reader::open(path, 0)?.count_rest();
    Ok(size.map(|size| size.next_multiple_of(page_size as u64)))
}

pub struct Input {
    reader: Reader,
    pub device: Option<Device>,
}

impl Input {
    pub fn open(path: &Path) -> Result<Self> {
        let reader = Reader::open(path, 0)?;
        let device = Device::of(&reader.metadata);
        if device.is_some() && !is_standard(path) {
            // The page cache could be stale, and would fill the memory that zram is there to save.
            fcntl(&reader.file, FcntlArg::F_SETFL(OFlag::O_DIRECT))?;
        }
        Ok(Self { reader, device })
    }

    pub fn read(self, sample: &mut Sample, tally: &mut Tally) -> Result<()> {
        let (mut file, size) = (&self.reader.file, sample.page_size);
        // Direct I/O wants an aligned buffer.
        let mut memory = vec![0; 2 * size];
        let start = memory.as_ptr().align_offset(size);
        let page = &mut memory[start..][..size];
        let mut pages_left = self
            .reader
            .count_rest()
            .map(|rest| rest.div_ceil(size as u64));
        while let Some(gap) = sample.gap() {
            // A file in /proc says that it is empty, and is not.
            if let Some(left) = pages_left.filter(|&left| gap > 0 && gap >= left) {
                sample.pass(left);
                break;
            }
            let skipped = if gap > 0 {
                file.seek_relative((gap * size as u64) as i64)
            } else {
                Ok(())
            };
            let len = skipped.and_then(|()| read_page(file, page));
            if len.context(self.reader.complaint.clone())? == 0 {
                break;
            }
            pages_left = pages_left.map(|left| left.saturating_sub(gap + 1));
            sample.pass(gap);
            sample.take();
            tally.add(page)?;
        }
        Ok(())
    }
}

/// Returns how many bytes it read. Zeros fill the rest, as in the page cache.
fn read_page(mut file: impl Read, page: &mut [u8]) -> io::Result<usize> {
    let mut len = 0;
    while len < page.len() {
        match file.read(&mut page[len..]) {
            Ok(0) => break,
            Ok(count) => len += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => (),
            Err(error) => return Err(error),
        }
    }
    page[len..].fill(0);
    Ok(len)
}
