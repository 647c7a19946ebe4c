// SPDX-License-Identifier: GPL-2.0

//! `status`, which runs the script that the packages install as `lzo-rs-status`.

use anyhow::{ensure, Context, Result};
use std::{ffi::OsString, os::unix::process::CommandExt, process::Command};

const SCRIPT: &str = include_str!("../../scripts/status.sh");

#[derive(clap::Args)]
#[command(disable_help_flag = true)]
pub struct Status {
    /// --check, --json, --prometheus, or --help for all of them
    #[arg(allow_hyphen_values = true)]
    options: Vec<OsString>,
}

fn script() -> Command {
    let mut shell = Command::new("sh");
    shell.args(["-c", SCRIPT, "lzo-rs-status"]);
    shell
}

impl Status {
    pub fn run(self) -> Result<()> {
        Err(script().args(self.options).exec()).context("cannot run sh")
    }
}

/// The line that puts a zram device on lzo-rle, by the means that set it up.
pub fn switch_step(device: &str) -> Result<String> {
    let output = script()
        .args(["--switch", device])
        .output()
        .context("cannot run sh")?;
    ensure!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(String::from_utf8_lossy(&output.stdout).into())
}
