// SPDX-License-Identifier: GPL-2.0

//! The `lzo-rs` command.

mod command;

use clap::Parser;
use command::{coding, explain};
use std::{io, process::ExitCode};

/// Reads, writes and explains raw LZO1X and lzo-rle streams, as the Linux kernel stores them.
#[derive(Parser)]
#[command(
    name = "lzo-rs",
    version,
    after_help = "Exit status: 0 on success, 1 on bad data or an I/O error, 2 on wrong usage."
)]
enum Command {
    /// Encode a file as one raw stream
    Compress(coding::Compress),
    /// Decode a raw stream of either format, or say what would get the data
    Decompress(coding::Decompress),
    /// List a stream's instructions, and say where and why a bad one fails
    Explain(explain::Explain),
    /// Compare the Rust codec with the kernel's C
    #[cfg(feature = "oracle")]
    Compare(command::compare::Compare),
}

fn main() -> ExitCode {
    let result = match Command::parse() {
        Command::Compress(command) => command.run(),
        Command::Decompress(command) => command.run(),
        Command::Explain(command) => command.run(),
        #[cfg(feature = "oracle")]
        Command::Compare(command) => command.run(),
    };
    let Err(error) = result else {
        return ExitCode::SUCCESS;
    };
    // A reader such as `head` has seen enough. This is the status that SIGPIPE would give.
    if error.downcast_ref::<io::Error>().map(io::Error::kind) == Some(io::ErrorKind::BrokenPipe) {
        return ExitCode::from(141);
    }
    for line in format!("{error:#}").lines() {
        eprintln!("lzo-rs: {line}");
    }
    ExitCode::FAILURE
}
