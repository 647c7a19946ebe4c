// SPDX-License-Identifier: GPL-2.0

//! The input of `decompress` and `explain`, and the options that say how to read it.

use crate::files::Reader;
use crate::reading::{Framing, Head, Mode};
use crate::size::{parse_offset, parse_size};
use anyhow::Result;
use std::path::PathBuf;

/// How much to read before deciding whether the rest matters.
const HEAD: usize = 4 << 20;
/// How much to read, at most, only to explain a failure.
const LONG_HEAD: usize = 256 << 20;

// A hint's flags may be added to a command that has them already, so the last of each counts.
#[derive(clap::Args)]
pub struct Source {
    /// The raw stream, or - for standard input
    #[arg(value_name = "FILE", default_value = "-")]
    input: PathBuf,
    /// Start at this byte of the input: 48, 0x30 or 64K
    #[arg(long, value_name = "N", default_value = "0", value_parser = parse_offset)]
    #[arg(overrides_with = "offset")]
    offset: u64,
    /// Decode whole streams one after another and report what follows them; from a cut or damaged
    /// first stream, take what comes before the fault
    #[arg(long, overrides_with = "salvage")]
    salvage: bool,
    /// What surrounds the streams
    #[arg(long, value_enum, default_value = "raw", overrides_with = "framing")]
    framing: Framing,
    /// Fail beyond this much decoded data: a number of bytes, or of K, M or G
    #[arg(long, value_name = "SIZE", default_value = "256M", value_parser = parse_size)]
    #[arg(overrides_with = "max_output")]
    max_output: usize,
}

pub struct Input {
    /// From `offset` on, as far as they matter.
    pub bytes: Vec<u8>,
    pub offset: u64,
    pub mode: Mode,
    pub cap: usize,
    pub path: PathBuf,
    pub subcommand: &'static str,
    /// The reader, if it has not reached the end.
    unread: Option<Reader>,
}

impl Source {
    pub fn load(&self, subcommand: &'static str) -> Result<Input> {
        let (bytes, unread) = self.read_what_matters()?;
        Ok(Input {
            bytes,
            offset: self.offset,
            mode: Mode {
                framing: self.framing,
                salvage: self.salvage,
            },
            cap: self.max_output,
            path: self.input.clone(),
            subcommand,
            unread,
        })
    }

    fn read_what_matters(&self) -> Result<(Vec<u8>, Option<Reader>)> {
        let mut reader = Reader::open(&self.input, self.offset)?;
        let mut bytes = Vec::new();
        for limit in [HEAD, LONG_HEAD] {
            let more = limit - bytes.len();
            reader.append(&mut bytes, Some(more))?;
            if bytes.len() < limit {
                return Ok((bytes, None));
            }
            match Head::of(&bytes, self.framing) {
                Head::Open => (),
                Head::Unexplained if limit < LONG_HEAD => (),
                Head::Unexplained | Head::Enough => return Ok((bytes, Some(reader))),
            }
        }
        reader.append(&mut bytes, None)?;
        Ok((bytes, None))
    }
}

impl Input {
    /// Where `bytes[index]` is in the file.
    pub fn position(&self, index: usize) -> u64 {
        self.offset + index as u64
    }

    /// Whether `bytes` reach the end of the file.
    pub fn is_whole(&self) -> bool {
        self.unread.is_none()
    }

    /// How many bytes the file has from `bytes[index]` on. It drains a pipe, so ask only once.
    pub fn count_from(&self, index: usize) -> Result<u64> {
        let unread = self.unread.as_ref().map_or(Ok(0), Reader::count_rest)?;
        Ok((self.bytes.len() - index) as u64 + unread)
    }
}
