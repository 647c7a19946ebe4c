// SPDX-License-Identifier: GPL-2.0

//! Input and output, where `-` means a standard stream.

use anyhow::{ensure, Context, Result};
use std::fs::{self, File, OpenOptions, Permissions};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The whole of a file, or for `-` of standard input.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    Reader::open(path, 0)?.append(&mut bytes, None)?;
    Ok(bytes)
}

/// An input that may be a pipe, or a disk too large for memory.
pub struct Reader {
    file: File,
    complaint: String,
}

impl Reader {
    /// Opens `path`, and skips `offset` bytes or as many as there are.
    pub fn open(path: &Path, offset: u64) -> Result<Self> {
        let (opened, complaint) = if is_standard(path) {
            let file = io::stdin().as_fd().try_clone_to_owned().map(File::from);
            (file, "cannot read standard input".to_owned())
        } else {
            (File::open(path), format!("cannot read {}", path.display()))
        };
        let skip = |mut file: File| {
            match file.seek_relative(offset.try_into().unwrap_or(i64::MAX)) {
                Err(error) if error.kind() == io::ErrorKind::NotSeekable => {
                    io::copy(&mut (&file).take(offset), &mut io::sink())?;
                }
                Err(error) if offset > 0 => return Err(error),
                _ => (),
            }
            Ok(file)
        };
        let file = opened.and_then(skip).context(complaint.clone())?;
        Ok(Self { file, complaint })
    }

    /// Reads up to the end, or `limit` bytes.
    pub fn append(&mut self, bytes: &mut Vec<u8>, limit: Option<usize>) -> Result<()> {
        let read = match limit {
            Some(limit) => (&self.file).take(limit as u64).read_to_end(bytes),
            None => self.file.read_to_end(bytes),
        };
        read.map(drop).context(self.complaint.clone())
    }

    /// How many bytes have not been read.
    pub fn count_rest(&self) -> Result<u64> {
        let mut file = &self.file;
        let by_seeking = file.stream_position().and_then(|here| {
            let end = file.seek(SeekFrom::End(0))?;
            Ok(end.saturating_sub(here))
        });
        let count = by_seeking.or_else(|_| io::copy(&mut file, &mut io::sink()));
        count.context(self.complaint.clone())
    }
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
