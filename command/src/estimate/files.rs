// SPDX-License-Identifier: GPL-2.0

//! The pages of a file, a pipe or a zram device.

use super::zram::{Backing, Device};
use super::{sample::Sample, tally::Tally};
use crate::input_file::{is_standard, InputFile};
use anyhow::{Context, Result};
use nix::errno::Errno;
use nix::fcntl::{fcntl, FcntlArg, OFlag};
use nix::unistd::{lseek64, Whence};
use std::fs;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::Path;

/// The bytes of its pages that are no holes, unless it is a pipe. Opening one here would lose its
/// writer. Without `force`, this refuses a device that reading would harm.
pub fn size(path: &Path, page_size: usize, force: bool) -> Result<Option<u64>> {
    if !is_standard(path) && fs::metadata(path).is_ok_and(|file| file.file_type().is_fifo()) {
        return Ok(None);
    }
    let paged = PagedFile::open(path, page_size)?;
    if let Some(device) = paged.device.as_ref().filter(|_| !force) {
        device.refuse_if_idle_marks_matter()?;
    }
    let Some(end) = paged.pages else {
        return Ok(None);
    };
    let (mut next, mut pages) = (0, 0);
    while next < end {
        let data = paged.data_from(next, end)?;
        (next, pages) = (data.end, pages + data.end - data.start);
    }
    // Standard input will be read from here.
    paged.seek(0).context(paged.input.complaint.clone())?;
    Ok(Some(pages * paged.page_size))
}

pub struct PagedFile {
    input: InputFile,
    page_size: u64,
    /// The offset of the first page.
    start: u64,
    /// `None` for a pipe.
    pages: Option<u64>,
    pub device: Option<Device>,
}

impl PagedFile {
    pub fn open(path: &Path, page_size: usize) -> Result<Self> {
        let (input, page_size) = (InputFile::open(path, 0)?, page_size as u64);
        let device = Device::of(&input.metadata);
        if device.is_some() && !is_standard(path) {
            // The page cache could be stale, and would fill the memory that zram is there to save.
            fcntl(&input.file, FcntlArg::F_SETFL(OFlag::O_DIRECT))?;
        }
        Ok(Self {
            page_size,
            start: (&input.file).stream_position().unwrap_or(0),
            pages: input.count_rest().map(|rest| rest.div_ceil(page_size)),
            device,
            input,
        })
    }

    fn offset(&self, page: u64) -> u64 {
        self.start + page * self.page_size
    }

    fn seek(&self, page: u64) -> io::Result<u64> {
        (&self.input.file).seek(SeekFrom::Start(self.offset(page)))
    }

    /// The first pages from `page` on that are no hole. They are `end..end` if there are none.
    fn data_from(&self, page: u64, end: u64) -> Result<Range<u64>> {
        let InputFile { file, metadata, .. } = &self.input;
        if metadata.blocks() * 512 >= metadata.len() {
            return Ok(page..end);
        }
        let data = lseek64(file, self.offset(page) as i64, Whence::SeekData);
        match data.and_then(|data| Ok([data, lseek64(file, data, Whence::SeekHole)?])) {
            Ok(offsets) => {
                let [data, hole] = offsets.map(|offset| offset as u64 - self.start);
                Ok((data / self.page_size).min(end)..hole.div_ceil(self.page_size).min(end))
            }
            Err(Errno::ENXIO) => Ok(end..end),
            // Some filesystems cannot tell.
            Err(Errno::EINVAL) => Ok(page..end),
            Err(error) => Err(error).context(self.input.complaint.clone()),
        }
    }

    pub fn read(
        &self,
        mut backing: Option<Backing>,
        sample: &mut Sample,
        tally: &mut Tally,
    ) -> Result<()> {
        // Direct I/O wants an aligned buffer.
        let mut memory = vec![0; 2 * sample.page_size];
        let start = memory.as_ptr().align_offset(sample.page_size);
        let page = &mut memory[start..][..sample.page_size];
        // A file in /proc says that it is empty, and is not.
        let end = self.pages.filter(|&pages| pages > 0).unwrap_or(u64::MAX);
        let mut data = 0..0;
        loop {
            let gap = sample.gap();
            if gap >= data.end - data.start {
                sample.pass(data.end - data.start);
                if data.end == end {
                    break;
                }
                let hole = data.end;
                data = self.data_from(hole, end)?;
                tally.add_holes(data.start - hole);
                continue;
            }
            let number = data.start + gap;
            data.start = number + 1;
            let is_listed = (backing.as_mut()).is_some_and(|it| it.lists(self.offset(number)));
            if !is_listed {
                let place = self.pages.map_or(Ok(0), |_| self.seek(number));
                let len = place.and_then(|_| read_page(&self.input.file, page));
                if len.context(self.input.complaint.clone())? == 0 {
                    break;
                }
                if !backing.as_mut().is_some_and(Backing::served_last_read) {
                    tally.add(page)?;
                }
            }
            sample.pass(gap);
            sample.take()?;
        }
        Ok(())
    }
}

/// Returns how many bytes it read. Zeros fill the rest, as in the page cache.
fn read_page(mut file: impl Read, page: &mut [u8]) -> io::Result<usize> {
    let mut len = 0;
    while len < page.len() {
        match file.read(&mut page[len..]) {
            Ok(0) => break,
            Ok(count) => len += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => (),
            Err(error) => return Err(error),
        }
    }
    page[len..].fill(0);
    Ok(len)
}
