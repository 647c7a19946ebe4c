// SPDX-License-Identifier: GPL-2.0

//! Times the objects that Kbuild made, natively and side by side.

mod codec;
mod loader;
mod race;

use anyhow::{Context, Result};
use clap::Parser;
use codec::Codec;
use race::Race;
use std::{fs, num::NonZeroUsize, path::PathBuf};

/// Times LZO and LZ4 kernel objects on one file. `make bench` runs it on a corpus.
///
/// Prints a line for each measurement: implementation, format, operation, bytes of data, bytes of
/// streams and nanoseconds.
#[derive(Parser)]
struct Arguments {
    /// lzo_rs.ko
    #[arg(long)]
    module: PathBuf,
    /// A kernel build tree that gcc compiled
    #[arg(long)]
    gcc: PathBuf,
    /// A kernel build tree that clang compiled
    #[arg(long)]
    clang: PathBuf,
    /// Cut the file into units of this many bytes [default: it is one LZO stream, to decode]
    #[arg(long)]
    unit: Option<NonZeroUsize>,
    /// How often to time each slice
    #[arg(long, default_value = "15")]
    rounds: NonZeroUsize,
    file: PathBuf,
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let strings = loader::load_string_functions(&arguments.clang)?;
    let mut codecs = Codec::rust(&arguments.module, &strings)?;
    codecs.extend(Codec::in_tree("gcc", &arguments.gcc, &strings)?);
    codecs.extend(Codec::in_tree("clang", &arguments.clang, &strings)?);
    codecs.push(Codec::memcpy(&strings)?);

    let name = || arguments.file.display().to_string();
    let bytes = fs::read(&arguments.file).with_context(name)?;
    let mut race = match arguments.unit {
        Some(unit) => Race::both_ways(bytes, unit.get(), &codecs),
        None => Race::decoding(bytes, &codecs),
    }
    .with_context(name)?;
    for _ in 0..arguments.rounds.get() {
        race.round().with_context(name)?;
    }
    for lane in &race.lanes {
        println!(
            "{} {} {} {} {} {}",
            lane.codec.implementation,
            lane.codec.format,
            lane.operation,
            race.data.len(),
            lane.stream_len(),
            lane.time().as_nanos(),
        );
    }
    Ok(())
}
