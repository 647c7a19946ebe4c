// SPDX-License-Identifier: GPL-2.0

//! The `lzo-rs` command of `command/`, to which the feature `oracle` adds `compare`.

#[derive(clap::Subcommand)]
enum Command {
    #[command(flatten)]
    Plain(lzo_rs_command::Command),
    /// Compare the Rust codec with the kernel's C
    #[cfg(feature = "oracle")]
    Compare(crate::compare::Compare),
}

/// Runs it.
pub fn main() -> std::process::ExitCode {
    lzo_rs_command::main(|command| match command {
        Command::Plain(command) => command.run(),
        #[cfg(feature = "oracle")]
        Command::Compare(command) => command.run(),
    })
}
