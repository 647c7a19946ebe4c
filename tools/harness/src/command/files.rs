// SPDX-License-Identifier: GPL-2.0

//! Input and output, where `-` means a standard stream.

use anyhow::{ensure, Context, Result};
use std::fs::{self, OpenOptions, Permissions};
use std::io::{self, Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn read(path: &Path) -> Result<Vec<u8>> {
    if !is_standard(path) {
        return fs::read(path).with_context(|| format!("cannot read {}", path.display()));
    }
    let mut bytes = Vec::new();
    io::stdin()
        .read_to_end(&mut bytes)
        .context("cannot read standard input")?;
    Ok(bytes)
}

/// Where a result goes.
#[derive(clap::Args)]
pub struct Destination {
    /// Write to this file, or - for standard output
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    pub output: PathBuf,
    /// Replace the output file if it exists, or write a stream to a terminal
    #[arg(short, long)]
    pub force: bool,
}

impl Destination {
    /// Writes all of `bytes`. A regular file gets them all or stays as it was.
    pub fn write(&self, bytes: &[u8]) -> Result<()> {
        if is_standard(&self.output) {
            let mut out = io::stdout().lock();
            let written = out.write_all(bytes).and_then(|()| out.flush());
            return written.context("cannot write standard output");
        }
        let written = self.write_file(bytes);
        written.with_context(|| format!("cannot write {}", self.output.display()))
    }

    fn write_file(&self, bytes: &[u8]) -> Result<()> {
        let existing = fs::metadata(&self.output).ok();
        // Renaming over a device or a pipe would replace it.
        if existing
            .as_ref()
            .is_some_and(|metadata| !metadata.is_file())
        {
            return Ok(OpenOptions::new()
                .write(true)
                .open(&self.output)?
                .write_all(bytes)?);
        }
        ensure!(
            existing.is_none() || self.force,
            "it exists; --force replaces it"
        );

        // Write through a symbolic link, not over it.
        let path = fs::canonicalize(&self.output).or_else(|_| std::path::absolute(&self.output))?;
        let permissions = existing.map_or(Permissions::from_mode(0o666), |old| old.permissions());
        let mut file = tempfile::Builder::new()
            .permissions(permissions)
            .tempfile_in(path.parent().unwrap_or(&path))
            .map_err(|error| io::Error::from(error.kind()))?;
        file.write_all(bytes)?;
        file.persist(path)?;
        Ok(())
    }
}
