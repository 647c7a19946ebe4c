// SPDX-License-Identifier: GPL-2.0

//! Where a result goes, and whether it may.

use crate::input_file::{is_standard, is_stored};
use crate::whole_file::WholeFile;
use anyhow::{bail, ensure, Context, Result};
use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, IsTerminal, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

/// As the kernel's limit.
const MAX_LINKS: usize = 40;

/// Writes to standard output.
pub fn print(bytes: &[u8]) -> Result<()> {
    let mut out = io::stdout().lock();
    let written = out.write_all(bytes).and_then(|()| out.flush());
    written.context("cannot write standard output")
}

#[derive(clap::Args)]
pub struct Destination {
    /// Write to this file, or - for standard output
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// Replace the output file if it exists, or write a stream to a terminal
    #[arg(short, long)]
    pub force: bool,
}

/// A destination that has been checked, and not yet changed.
pub struct Output {
    kind: Kind,
    complaint: String,
}

enum Kind {
    /// A descriptor, a pipe or a device, which takes the bytes as they come.
    Open(File),
    Whole(Box<WholeFile>),
}

impl Destination {
    /// Checks that the result of reading `input` may go there.
    pub fn open(&self, input: &Metadata) -> Result<Output> {
        let complaint = match is_standard(&self.output) {
            true => "cannot write standard output".to_owned(),
            false => format!("cannot write {}", self.output.display()),
        };
        let kind = self.kind(input).context(complaint.clone())?;
        Ok(Output { kind, complaint })
    }

    fn kind(&self, input: &Metadata) -> Result<Kind> {
        let refuse_input = |output: &Metadata| {
            let same = (output.dev(), output.ino()) == (input.dev(), input.ino());
            ensure!(
                !same || !is_stored(input),
                "it is the input; name another file"
            );
            Ok(())
        };
        if let Some(file) = self.inherited()? {
            refuse_input(&file.metadata()?)?;
            return Ok(Kind::Open(file));
        }
        let existing = fs::metadata(&self.output).ok();
        match &existing {
            Some(existing) => {
                refuse_input(existing)?;
                ensure!(
                    self.force || !is_stored(existing),
                    "it exists; --force replaces it"
                );
                // Renaming over a device or a pipe would replace it.
                if !existing.is_file() {
                    return Ok(Kind::Open(
                        OpenOptions::new().write(true).open(&self.output)?,
                    ));
                }
            }
            None if self.output.is_symlink() && !self.force => {
                bail!("it is a symbolic link to nothing; --force replaces it")
            }
            None => (),
        }
        // Write through a symbolic link to a file, not over it.
        let path = fs::canonicalize(&self.output).or_else(|_| std::path::absolute(&self.output))?;
        let file = WholeFile::new(path, input, existing.as_ref(), self.force);
        Ok(Kind::Whole(Box::new(file)))
    }

    /// The descriptor that `-`, `/dev/stdout` or `/dev/fd/3` names. The shell has chosen its file,
    /// and what it holds already must stay.
    fn inherited(&self) -> io::Result<Option<File>> {
        let number = match is_standard(&self.output) {
            true => Some(1),
            false => descriptor_number(&self.output),
        };
        let descriptor = match number {
            None => return Ok(None),
            Some(1) => io::stdout().as_fd().try_clone_to_owned()?,
            Some(2) => io::stderr().as_fd().try_clone_to_owned()?,
            Some(_) => OpenOptions::new().append(true).open(&self.output)?.into(),
        };
        Ok(Some(descriptor.into()))
    }
}

/// Follows symbolic links, to see whether they lead through this process's descriptors.
fn descriptor_number(path: &Path) -> Option<u32> {
    let descriptors = fs::canonicalize("/proc/self/fd").ok()?;
    let mut path = std::path::absolute(path).ok()?;
    for _ in 0..MAX_LINKS {
        let directory = fs::canonicalize(path.parent()?).ok()?;
        if directory == descriptors {
            return path.file_name()?.to_str()?.parse().ok();
        }
        path = directory.join(fs::read_link(&path).ok()?);
    }
    None
}

impl Output {
    pub fn is_terminal(&self) -> bool {
        matches!(&self.kind, Kind::Open(file) if file.is_terminal())
    }

    pub fn write(self, bytes: &[u8]) -> Result<()> {
        let written = match self.kind {
            Kind::Open(mut file) => file.write_all(bytes),
            Kind::Whole(file) => file.write(bytes),
        };
        written.context(self.complaint)
    }
}
