// SPDX-License-Identifier: GPL-2.0

//! Starts the `lzo-rs` command, which is in `command/`. The feature `oracle` adds `compare`.

#[cfg(feature = "oracle")]
mod compare;

use clap::Parser;
use std::process::ExitCode;

/// Reads, writes and explains raw LZO1X and lzo-rle streams, as the Linux kernel stores them.
#[derive(Parser)]
#[command(
    name = "lzo-rs",
    version,
    after_help = "Exit status: 0 on success, 1 on bad data or an I/O error, 2 on wrong usage."
)]
enum Arguments {
    #[command(flatten)]
    Command(lzo_rs_command::Command),
    /// Compare the Rust codec with the kernel's C
    #[cfg(feature = "oracle")]
    Compare(compare::Compare),
}

fn main() -> ExitCode {
    lzo_rs_command::finish(match Arguments::parse() {
        Arguments::Command(command) => command.run(),
        #[cfg(feature = "oracle")]
        Arguments::Compare(command) => command.run(),
    })
}
