// SPDX-License-Identifier: GPL-2.0

//! Opens a file and reads its bytes, where `-` means standard input.

use crate::memory;
use anyhow::{Context, Result};
use std::fs::{File, Metadata};
use std::io::{self, Read, Seek, SeekFrom};
use std::os::fd::AsFd;
use std::os::unix::fs::FileTypeExt;
use std::path::Path;

/// The least by which a buffer grows.
const STEP: usize = 64 << 10;

pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Whether it keeps its bytes and has an end, unlike a pipe or a terminal.
pub fn is_stored(metadata: &Metadata) -> bool {
    metadata.is_file() || metadata.file_type().is_block_device()
}

/// An input that may be an endless pipe, or a disk too large for memory.
pub struct InputFile {
    pub file: File,
    pub metadata: Metadata,
    /// For the context of an error.
    pub complaint: String,
}

impl InputFile {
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
            Ok((file.metadata()?, file))
        };
        let (metadata, file) = opened.and_then(skip).context(complaint.clone())?;
        Ok(Self {
            file,
            metadata,
            complaint,
        })
    }

    pub fn read_all(&self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.fill(&mut bytes, usize::MAX)?;
        Ok(bytes)
    }

    /// Reads until `bytes` has `limit` of them, or the input ends.
    pub fn fill(&self, bytes: &mut Vec<u8>, limit: usize) -> Result<()> {
        while bytes.len() < limit {
            // One more than a file has, so that the read meets its end.
            let known = self
                .count_rest()
                .and_then(|rest| usize::try_from(rest + 1).ok());
            let wanted = known.unwrap_or(bytes.len() / 2).max(STEP);
            let wanted = wanted.min(limit - bytes.len());
            memory::reserve(bytes, wanted)?;
            let read = (&self.file).take(wanted as u64).read_to_end(bytes);
            if read.context(self.complaint.clone())? < wanted {
                break;
            }
        }
        Ok(())
    }

    /// Passes `count` bytes or as many as there are, and returns how many that was.
    pub fn skip(&self, count: u64) -> Result<u64> {
        let mut file = &self.file;
        let skipped = match self.count_rest().map(|rest| rest.min(count)) {
            Some(count) => file.seek_relative(count as i64).map(|()| count),
            None => io::copy(&mut file.take(count), &mut io::sink()),
        };
        skipped.context(self.complaint.clone())
    }

    /// How many bytes have not been read. Of a pipe, only reading on could tell, perhaps for ever.
    pub fn count_rest(&self) -> Option<u64> {
        let mut file = &self.file;
        let here = file
            .stream_position()
            .ok()
            .filter(|_| is_stored(&self.metadata))?;
        let end = file.seek(SeekFrom::End(0)).ok()?;
        file.seek(SeekFrom::Start(here)).ok()?;
        Some(end.saturating_sub(here))
    }
}
