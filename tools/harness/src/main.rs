// SPDX-License-Identifier: GPL-2.0

//! The harness's program.

mod compare;

use clap::Parser;

#[derive(Parser)]
enum Command {
    /// Compare the Rust codec with the kernel's C
    Compare(compare::Compare),
}

fn main() -> anyhow::Result<()> {
    let Command::Compare(compare) = Command::parse();
    compare.run()
}
