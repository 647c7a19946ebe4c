// SPDX-License-Identifier: GPL-2.0

//! The input of `decompress` and `explain`, and the options that say how to read it.

use crate::reader::Reader;
use crate::reading::{Framing, Head, Mode};
use crate::size::{self, parse_offset, parse_size};
use anyhow::{bail, ensure, Result};
use std::io::IsTerminal;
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
    /// How many bytes follow `bytes`, if that is known.
    unread: Option<u64>,
}

impl Source {
    pub fn open(&self) -> Result<Reader> {
        let reader = Reader::open(&self.input, self.offset)?;
        ensure!(
            !reader.file.is_terminal(),
            "not reading a stream from a terminal; name a file, or redirect one"
        );
        Ok(reader)
    }

    pub fn load(&self, reader: Reader, subcommand: &'static str) -> Result<Input> {
        let (bytes, is_whole) = self.read_what_matters(&reader)?;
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
            unread: if is_whole {
                Some(0)
            } else {
                reader.count_rest()
            },
        })
    }

    /// Returns the bytes, and whether they reach the end.
    fn read_what_matters(&self, reader: &Reader) -> Result<(Vec<u8>, bool)> {
        // No instruction takes more than five bytes for four of data.
        let most = self
            .max_output
            .saturating_add(self.max_output / 4)
            .saturating_add(HEAD);
        let (mut bytes, mut limit) = (Vec::new(), HEAD);
        loop {
            reader.fill(&mut bytes, limit)?;
            if bytes.len() < limit {
                return Ok((bytes, true));
            }
            match Head::of(&bytes, self.framing, self.max_output) {
                Head::Open if limit == most => bail!(
                    "the input goes on for more than {most} bytes, which is too many for {} bytes of data; raise that cap with `--max-output`",
                    self.max_output
                ),
                Head::Open => (),
                Head::Unexplained if limit < most.min(LONG_HEAD) => (),
                Head::Unexplained | Head::Enough => return Ok((bytes, false)),
            }
            limit = limit.saturating_mul(4).min(most);
        }
    }
}

impl Input {
    /// Where `bytes[index]` is in the file.
    pub fn position(&self, index: usize) -> u64 {
        self.offset + index as u64
    }

    /// Whether `bytes` reach the end of the file.
    pub fn is_whole(&self) -> bool {
        self.unread == Some(0)
    }

    /// Says how many bytes the input has from `bytes[index]` on, unless it has none.
    pub fn describe_rest(&self, index: usize) -> Option<String> {
        let count = (self.bytes.len() - index) as u64 + self.unread.unwrap_or(0);
        let at_least = if self.unread.is_none() {
            "at least "
        } else {
            ""
        };
        (count > 0).then(|| format!("{at_least}{}", size::bytes(count)))
    }
}
