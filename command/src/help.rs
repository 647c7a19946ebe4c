// SPDX-License-Identifier: GPL-2.0

//! `completions` and `man`, which clap makes from the command's own definition.

use crate::{output, Command};
use anyhow::{Context, Result};
use clap::CommandFactory;

#[derive(clap::Args)]
pub struct Completions {
    /// The shell
    shell: clap_complete::Shell,
}

impl Completions {
    pub fn run(self) -> Result<()> {
        let (command, mut script) = (&mut Command::command(), Vec::new());
        clap_complete::generate(self.shell, command, "lzo-rs", &mut script);
        output::print(&script)
    }
}

#[derive(clap::Args)]
pub struct Man {
    /// The command to describe [default: lzo-rs as a whole]
    command: Option<String>,
}

impl Man {
    pub fn run(self) -> Result<()> {
        let mut whole = Command::command().disable_help_subcommand(true);
        whole.build();
        let command = match &self.command {
            Some(name) => whole.find_subcommand(name).with_context(|| {
                format!("there is no command '{name}'; `lzo-rs --help` lists them")
            })?,
            None => &whole,
        };
        let mut page = Vec::new();
        clap_mangen::Man::new(command.clone()).render(&mut page)?;
        output::print(&page)
    }
}
