// SPDX-License-Identifier: GPL-2.0

//! The `lzo-rs` command. Its `main` and its tests are in `tools/harness`, which can add `compare`.

#![forbid(unsafe_code)]

mod advice;
mod coding;
mod explain;
mod files;
mod input;
pub mod reading;
mod size;
mod verdict;

use anyhow::Result;
use std::{io, process::ExitCode};

pub use files::read;

/// What users can ask for.
#[derive(clap::Subcommand)]
pub enum Command {
    /// Encode a file as one raw stream
    Compress(coding::Compress),
    /// Decode a raw stream of either format, or say what would get the data
    Decompress(coding::Decompress),
    /// List a stream's instructions, and say where and why a bad one fails
    Explain(explain::Explain),
}

impl Command {
    /// Does it.
    pub fn run(self) -> Result<()> {
        match self {
            Self::Compress(command) => command.run(),
            Self::Decompress(command) => command.run(),
            Self::Explain(command) => command.run(),
        }
    }
}

/// Prints any error, and gives the exit status.
pub fn finish(result: Result<()>) -> ExitCode {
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
