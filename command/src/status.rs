// SPDX-License-Identifier: GPL-2.0

//! `status`, which runs the script that the packages install as `lzo-rs-status`.

use anyhow::{Context, Result};
use std::{ffi::OsString, os::unix::process::CommandExt, process::Command};

const SCRIPT: &str = include_str!("../../scripts/status.sh");

#[derive(clap::Args)]
#[command(disable_help_flag = true)]
pub struct Status {
    /// --check, --require NAME, --json, --prometheus, or --help for all of them
    #[arg(allow_hyphen_values = true)]
    options: Vec<OsString>,
}

impl Status {
    pub fn run(self) -> Result<()> {
        let mut shell = Command::new("sh");
        shell.args(["-c", SCRIPT, "lzo-rs-status"]);
        Err(shell.args(self.options).exec()).context("cannot run sh")
    }
}
