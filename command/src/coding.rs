// SPDX-License-Identifier: GPL-2.0

//! `compress` and `decompress`.

use crate::output::Destination;
use crate::streams::{Excerpt, Options, Verdict};
use crate::{input_file::InputFile, memory};
use anyhow::{ensure, Context, Result};
use lzo_rs_core::{compress_level, worst_compressed_len};
use lzo_rs_core::{Format, Level, WorkMemory};
use std::path::PathBuf;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Algorithm {
    /// LZO1X version 0, which every LZO1X decoder reads
    Lzo,
    /// LZO1X version 1, with runs of zeros, which liblzo2 cannot read
    LzoRle,
}

impl Algorithm {
    pub fn format(self) -> Format {
        match self {
            Self::Lzo => Format::Lzo,
            Self::LzoRle => Format::LzoRle,
        }
    }

    /// As the kernel has it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Lzo => "lzo",
            Self::LzoRle => "lzo-rle",
        }
    }
}

#[derive(clap::Args)]
pub struct Compress {
    /// The data, or - for standard input
    #[arg(value_name = "FILE", default_value = "-")]
    input: PathBuf,
    /// The kind of stream to write
    #[arg(short, long, value_enum, default_value = "lzo")]
    algorithm: Algorithm,
    /// 1 is the fastest, and 3 writes the smallest streams
    #[arg(long, value_name = "N", default_value = "2", value_parser = parse_level)]
    #[arg(allow_negative_numbers = true)]
    level: Level,
    #[command(flatten)]
    destination: Destination,
}

fn parse_level(text: &str) -> Result<Level> {
    let level = text.trim().parse().ok().and_then(Level::from_number);
    level.context("expected 1, 2 or 3")
}

impl Compress {
    pub fn run(self) -> Result<()> {
        let input = InputFile::open(&self.input, 0)?;
        let output = self.destination.open(&input.metadata)?;
        ensure!(
            !output.is_terminal() || self.destination.force,
            "not writing a stream to a terminal; redirect it, or use --output or --force"
        );
        let data = input.read_all()?;
        let mut stream = memory::zeros(worst_compressed_len(data.len()))?;
        let (format, work) = (self.algorithm.format(), &mut WorkMemory::new());
        let len = compress_level(format, self.level, &data, &mut stream, work)?;
        output.write(&stream[..len])
    }
}

#[derive(clap::Args)]
pub struct Decompress {
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    destination: Destination,
}

impl Decompress {
    pub fn run(self) -> Result<()> {
        let input = self.options.open()?;
        let output = self.destination.open(&input.metadata)?;
        let excerpt = Excerpt::read(&input, &self.options)?;
        let verdict = Verdict::on(&excerpt, &self.options);
        if verdict.has_output {
            output.write(&excerpt.layout.decode(&excerpt.bytes)?)?;
        }
        verdict.conclude()
    }
}
