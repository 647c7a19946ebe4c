// SPDX-License-Identifier: GPL-2.0

//! What the kernel says of a zram device.

use anyhow::{bail, Context, Result};
use nix::sys::stat::{major, minor};
use std::fs::{self, File, Metadata};
use std::io::{BufRead, BufReader, ErrorKind};
use std::iter::Peekable;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};

#[derive(Clone)]
pub struct Device {
    home: PathBuf,
    pub name: String,
    pub algorithm: String,
    pub data_bytes: u64,
    pub compressed_bytes: u64,
    pub memory_bytes: u64,
    /// The data that has moved to the backing device, and takes no memory.
    pub written_back_bytes: u64,
}

fn column(path: &Path, index: usize) -> Option<u64> {
    let text = fs::read_to_string(path).ok()?;
    text.split_whitespace().nth(index)?.parse().ok()
}

impl Device {
    pub fn of(metadata: &Metadata) -> Option<Self> {
        let number = Some(metadata.rdev()).filter(|_| metadata.file_type().is_block_device())?;
        let home = format!("/sys/dev/block/{}:{}", major(number), minor(number));
        let home = fs::canonicalize(home).ok()?;
        let statistic = |index| column(&home.join("mm_stat"), index);
        let algorithms = fs::read_to_string(home.join("comp_algorithm")).ok()?;
        Some(Self {
            name: home.file_name()?.to_string_lossy().into(),
            algorithm: algorithms.split(['[', ']']).nth(1)?.to_owned(),
            data_bytes: statistic(0)?,
            compressed_bytes: statistic(1)?,
            memory_bytes: statistic(2)?,
            written_back_bytes: column(&home.join("bd_stat"), 0).unwrap_or(0) * 4096,
            home,
        })
    }

    /// Reading a page clears its idle mark, which only writeback and recompression go by.
    pub fn refuse_if_idle_marks_matter(&self) -> Result<()> {
        for (attribute, feature, action) in [
            ("backing_dev", "a backing device", "write back"),
            (
                "recomp_algorithm",
                "a recompression algorithm",
                "recompress",
            ),
        ] {
            let path = self.home.join(attribute);
            let value = match fs::read_to_string(&path) {
                // The kernel lacks the feature.
                Err(error) if error.kind() == ErrorKind::NotFound => continue,
                read => read.with_context(|| format!("cannot read {}", path.display()))?,
            };
            if !["", "none"].contains(&value.trim()) {
                bail!(
                    "{} has {feature}, and reading it would clear the idle marks by which zram picks pages to {action}; `--force` reads it anyway",
                    self.name
                );
            }
        }
        Ok(())
    }
}

/// Tells which pages of a device are on its backing device.
pub struct Backing {
    statistics: PathBuf,
    reads: Option<u64>,
    /// The offsets that debugfs lists, in order. Not every kernel has that list.
    listed: Option<Peekable<Box<dyn Iterator<Item = u64>>>>,
}

impl Backing {
    pub fn of(device: &Device, machine_page: usize) -> Option<Self> {
        if device.written_back_bytes == 0 {
            return None;
        }
        // A line has a page's number, a time, and flags.
        let offset = move |line: String| {
            let number: u64 = line.split_whitespace().next()?.parse().ok()?;
            line.contains('w').then_some(number * machine_page as u64)
        };
        let list = File::open(format!(
            "/sys/kernel/debug/zram/{}/block_state",
            device.name
        ));
        let listed = list.ok().map(|list| -> Box<dyn Iterator<Item = u64>> {
            let lines = BufReader::new(list).lines().map_while(Result::ok);
            Box::new(lines.filter_map(offset))
        });
        let statistics = device.home.join("bd_stat");
        Some(Self {
            reads: column(&statistics, 1),
            statistics,
            listed: listed.map(Iterator::peekable),
        })
    }

    pub fn has_list(&self) -> bool {
        self.listed.is_some()
    }

    /// Whether the page at `offset` is known to be there. Offsets must ascend.
    pub fn lists(&mut self, offset: u64) -> bool {
        self.listed.as_mut().is_some_and(|listed| {
            while listed.next_if(|&next| next < offset).is_some() {}
            listed.peek() == Some(&offset)
        })
    }

    /// Without the list, whether the page that was just read came from there.
    pub fn served_last_read(&mut self) -> bool {
        let before = self.reads;
        if !self.has_list() {
            self.reads = column(&self.statistics, 1);
        }
        self.reads != before
    }
}
