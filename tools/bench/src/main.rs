// SPDX-License-Identifier: GPL-2.0

//! Times the objects that Kbuild made, natively and side by side.

mod codec;
mod cold;
mod counters;
mod host;
mod loader;
mod race;

use anyhow::{Context, Result};
use clap::Parser;
use codec::Codec;
use loader::{load, Symbols};
use race::Race;
use std::{fs, num::NonZeroUsize, path::PathBuf, time::Duration};

/// Times LZO and LZ4 kernel objects on one file. `make bench` runs it on a corpus.
///
/// Prints a line for each measurement: implementation, format, operation, bytes of data, bytes of
/// streams and nanoseconds.
#[derive(Parser)]
struct Arguments {
    /// lzo_rs.ko
    #[arg(long)]
    module: PathBuf,
    /// Also time this lzo_rs.ko of the standalone build
    #[arg(long, value_name = "MODULE")]
    standalone: Option<PathBuf>,
    /// Also time this lzo_rs.ko of another commit
    #[arg(long, value_name = "MODULE")]
    base: Option<PathBuf>,
    /// A kernel build tree that gcc compiled
    #[arg(long, required_unless_present = "clang")]
    gcc: Option<PathBuf>,
    /// A kernel build tree that clang compiled
    #[arg(long)]
    clang: Option<PathBuf>,
    /// Time only LZO, at the default level
    #[arg(long)]
    lzo_only: bool,
    /// Time the kernel's memcpy, even with --lzo-only
    #[arg(long)]
    memcpy: bool,
    /// Also time LZ4HC and zstd, from this object that links gcc's
    #[arg(long, value_name = "OBJECT")]
    dense_rivals: Option<PathBuf>,
    /// Also decode what liblzo2's lzo1x_999 writes
    #[arg(long)]
    lzo1x_999: bool,
    /// Cut the file into units of this many bytes [default: it is one LZO stream, to decode]
    #[arg(long)]
    unit: Option<NonZeroUsize>,
    /// Time single calls on buffers that are in no cache, with the codec's code there
    #[arg(long, value_name = "CODE", requires = "unit")]
    cold: Option<cold::Code>,
    /// Also time the module's counters alone, once for each unit
    #[arg(long, requires = "unit")]
    counters: bool,
    /// How often to time each slice
    #[arg(long, default_value = "15")]
    rounds: NonZeroUsize,
    file: PathBuf,
}

fn contestants(arguments: &Arguments) -> Result<(Symbols, Vec<Codec>)> {
    let strings = arguments.clang.as_ref().or(arguments.gcc.as_ref());
    let imports = host::imports(strings.context("there is no kernel tree")?)?;
    let load_module = |path| {
        let module = load(path, &imports)?;
        host::offer_avx2(&module)?;
        counters::start(&module).map(|()| module)
    };
    let module = load_module(&arguments.module)?;
    let mut codecs = Vec::from(Codec::lzo("rust", &module, "lzo_rs_", None)?);
    if let Some(path) = &arguments.base {
        let module = load_module(path)?;
        codecs.extend(Codec::lzo("base", &module, "lzo_rs_", None)?);
        if !arguments.lzo_only {
            codecs.extend(Codec::lzo("base-1", &module, "lzo_rs_", Some(1))?);
            codecs.extend(Codec::lzo("base-3", &module, "lzo_rs_", Some(3))?);
        }
    }
    if let Some(path) = &arguments.standalone {
        let module = load_module(path)?;
        codecs.extend(Codec::lzo("rust-standalone", &module, "lzo_rs_", None)?);
    }

    for (compiler, tree) in [("gcc", &arguments.gcc), ("clang", &arguments.clang)] {
        let Some(tree) = tree else { continue };
        let library = |objects: [&str; 2]| -> Result<Symbols> {
            let [first, second] = objects.map(|path| load(&tree.join("lib").join(path), &imports));
            Ok(first?.into_iter().chain(second?).collect())
        };
        let lzo = library(["lzo/lzo1x_compress.o", "lzo/lzo1x_decompress_safe.o"])?;
        codecs.extend(Codec::lzo(compiler, &lzo, "", None)?);
        if !arguments.lzo_only {
            let lz4 = library(["lz4/lz4_compress.o", "lz4/lz4_decompress.o"])?;
            codecs.push(Codec::lz4(compiler, &lz4)?);
        }
    }
    if !arguments.lzo_only {
        codecs.extend(Codec::lzo("rust-1", &module, "lzo_rs_", Some(1))?);
        codecs.extend(Codec::lzo("rust-3", &module, "lzo_rs_", Some(3))?);
    }
    if arguments.memcpy || !arguments.lzo_only {
        codecs.push(Codec::memcpy(&imports)?);
    }
    if let Some(object) = &arguments.dense_rivals {
        let rivals = load(object, &imports)?;
        codecs.extend([Codec::lz4hc("gcc", &rivals)?, Codec::zstd("gcc", &rivals)?]);
    }
    Ok((module, codecs))
}

fn print(codec: Codec, operation: &str, data_len: usize, stream_len: usize, time: Duration) {
    let (implementation, format, time) = (codec.implementation, codec.format, time.as_nanos());
    println!("{implementation} {format} {operation} {data_len} {stream_len} {time}");
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let (module, codecs) = contestants(&arguments)?;
    let name = || arguments.file.display().to_string();
    let bytes = fs::read(&arguments.file).with_context(name)?;
    if let (Some(code), Some(unit)) = (arguments.cold, arguments.unit) {
        for mut lane in cold::run(&bytes, unit.get(), &codecs, code).with_context(name)? {
            let time = lane.time();
            print(
                lane.codec,
                lane.operation,
                lane.data_len,
                lane.stream_len,
                time,
            );
        }
        return Ok(());
    }
    if let (true, Some(unit)) = (arguments.counters, arguments.unit) {
        let time = counters::time(&module, bytes.len() / unit, arguments.rounds.get())?;
        print(codecs[0], "count", bytes.len(), 0, time);
    }
    let mut race = match arguments.unit {
        Some(unit) => Race::both_ways(bytes, unit.get(), &codecs),
        None => Race::decoding(bytes, &codecs),
    }
    .with_context(name)?;
    if arguments.lzo1x_999 {
        race.add_decoders("decode-999", Codec::lzo1x_999()?, &codecs)?;
    }
    for _ in 0..arguments.rounds.get() {
        race.round().with_context(name)?;
    }
    for lane in &race.lanes {
        let (data_len, stream_len) = (race.data.len(), lane.stream_len());
        print(
            lane.codec,
            lane.operation,
            data_len,
            stream_len,
            lane.time(),
        );
    }
    Ok(())
}
