// SPDX-License-Identifier: GPL-2.0

//! The `lzo-rs` command.

#![deny(unsafe_code)]

mod coding;
mod estimate;
mod explain;
mod help;
mod input_file;
mod memory;
mod output;
mod size;
mod status;
mod streams;
mod whole_file;

use anyhow::{Context, Result};
use clap::Parser;
use nix::sys::signal::{SigSet, Signal};
use std::io::{self, Write};
use std::process::ExitCode;

/// Estimates what LZO, LZ4 and zstd would take in zram. Reads, writes and explains raw LZO1X and
/// lzo-rle streams, as the Linux kernel stores them.
#[derive(Parser)]
#[command(
    name = "lzo-rs",
    version,
    after_help = "Exit status: 0 on success, 1 on bad data or an I/O error, 2 on wrong usage."
)]
enum Command {
    /// Say how much memory zram would take with each LZO level, LZ4 and zstd, for files, a zram
    /// device or a process
    Estimate(estimate::Estimate),
    /// Encode a file as one raw stream
    Compress(coding::Compress),
    /// Decode a raw stream of either format
    Decompress(coding::Decompress),
    /// List a stream's instructions, and say where and why a bad one fails
    Explain(explain::Explain),
    /// Say whether Rust or C serves each LZO caller of the running kernel
    Status(status::Status),
    /// Print the script that makes a shell complete this command
    Completions(help::Completions),
    /// Print a manual page, in roff
    Man(help::Man),
}

impl Command {
    fn run(self) -> Result<()> {
        match self {
            Self::Estimate(command) => command.run(),
            Self::Compress(command) => command.run(),
            Self::Decompress(command) => command.run(),
            Self::Explain(command) => command.run(),
            Self::Status(command) => command.run(),
            Self::Completions(command) => command.run(),
            Self::Man(command) => command.run(),
        }
    }
}

fn main() -> ExitCode {
    // A write beyond `ulimit -f` then fails like any other, and does not kill. Blocking a valid
    // signal cannot fail.
    let _ = SigSet::from(Signal::SIGXFSZ).thread_block();
    let result = match Command::try_parse() {
        Ok(command) => command.run(),
        Err(usage) if usage.use_stderr() => usage.exit(),
        Err(help) => (help.print())
            .and_then(|()| io::stdout().flush())
            .context("cannot write standard output"),
    };
    let Err(error) = result else {
        return ExitCode::SUCCESS;
    };
    // A reader such as `head` has seen enough. This is the status that SIGPIPE would give.
    if error.downcast_ref::<io::Error>().map(io::Error::kind) == Some(io::ErrorKind::BrokenPipe) {
        return ExitCode::from(141);
    }
    tell(&format!("{error:#}"));
    ExitCode::FAILURE
}

/// Writes to standard error. If that fails, there is nowhere left to say so.
fn tell(message: &str) {
    for line in message.lines() {
        let _ = writeln!(io::stderr(), "lzo-rs: {line}");
    }
}
