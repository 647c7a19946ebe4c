// SPDX-License-Identifier: GPL-2.0

//! `compress` and `decompress`.

use crate::input::Source;
use crate::output::Destination;
use crate::reading::{Cause, Mode};
use crate::verdict::Verdict;
use crate::{memory, reader::Reader};
use anyhow::{ensure, Context, Result};
use lzo_rs_core::{compress_level, decompress_to_vec, worst_compressed_len};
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
        let reader = Reader::open(&self.input, 0)?;
        let output = self.destination.open(&reader.metadata)?;
        ensure!(
            !output.is_terminal() || self.destination.force,
            "not writing a stream to a terminal; redirect it, or use --output or --force"
        );
        let data = reader.read_all()?;
        let mut stream = memory::zeros(worst_compressed_len(data.len()))?;
        let (format, work) = (self.algorithm.format(), &mut WorkMemory::new());
        let len = compress_level(format, self.level, &data, &mut stream, work)?;
        output.write(&stream[..len])
    }
}

#[derive(clap::Args)]
pub struct Decompress {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    destination: Destination,
}

impl Decompress {
    pub fn run(self) -> Result<()> {
        let reader = self.source.open()?;
        let output = self.destination.open(&reader.metadata)?;
        let input = self.source.load(reader, "decompress")?;
        if input.mode == Mode::STRICT
            && input.is_whole()
            && Cause::despite_parsing(&input.bytes).is_none()
        {
            // If this fails, the verdict says why.
            if let Ok(data) = decompress_to_vec(&input.bytes, input.cap) {
                return output.write(&data);
            }
        }
        let verdict = Verdict::on(&input)?;
        if verdict.has_output {
            let data = verdict.layout.decode(&input.bytes)?;
            output.write(&data)?;
        }
        verdict.conclude()
    }
}
