// SPDX-License-Identifier: GPL-2.0

//! The options that say where the streams of an input are.

use crate::input_file::InputFile;
use crate::size::{parse_offset, parse_size};
use anyhow::{ensure, Result};
use std::io::IsTerminal;
use std::path::PathBuf;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Framing {
    /// One stream
    Raw,
    /// Streams that follow each other directly, with no padding, as squashfs's blocks do
    Joined,
    /// One btrfs extent, regular or inline, of any sector size
    Btrfs,
}

#[derive(clap::Args)]
pub struct Options {
    /// The raw stream, or - for standard input
    #[arg(value_name = "FILE", default_value = "-")]
    input: PathBuf,
    /// Start at this byte of the input: 48, 0x30 or 64K
    #[arg(long, value_name = "N", default_value = "0", value_parser = parse_offset)]
    pub(super) offset: u64,
    /// Take exactly this many bytes from there [default: all]
    #[arg(long, value_name = "N", value_parser = parse_size)]
    pub(super) length: Option<usize>,
    /// What those bytes hold
    #[arg(long, value_enum, default_value = "raw")]
    pub framing: Framing,
    /// Allow other bytes after the stream or extent, and say where they start; after a fault, give
    /// the data that precedes it
    #[arg(long)]
    pub(super) salvage: bool,
    /// Fail beyond this much decoded data: a number of bytes, or of K, M or G
    #[arg(long, value_name = "SIZE", default_value = "256M", value_parser = parse_size)]
    pub(super) max_output: usize,
}

impl Options {
    /// An input whose streams or padding take this many bytes is too long. It may be endless.
    pub(super) fn max_input(&self) -> usize {
        const ALLOWANCE: usize = 1 << 20;

        // No instruction takes more than five bytes for four of data.
        let streams = self.max_output.saturating_add(self.max_output / 4);
        streams.saturating_add(ALLOWANCE)
    }

    pub fn open(&self) -> Result<InputFile> {
        let input = InputFile::open(&self.input, self.offset)?;
        ensure!(
            !input.file.is_terminal(),
            "not reading a stream from a terminal; name a file, or redirect one"
        );
        Ok(input)
    }
}
