// SPDX-License-Identifier: GPL-2.0

//! The `lzo-rs` program.

fn main() -> std::process::ExitCode {
    lzo_rs_command::main(lzo_rs_command::Command::run)
}
