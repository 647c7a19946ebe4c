// SPDX-License-Identifier: GPL-2.0

//! The pages of a process's anonymous memory. It reads none that would have to be faulted in.

use super::{pagemap::skip_absent, sample::Sample, tally::Tally};
use anyhow::{anyhow, Context, Result};
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader};
use std::ops::Range;
use std::os::unix::fs::FileExt;

/// In an entry of `/proc/PID/pagemap`.
const PRESENT: u64 = 1 << 63;
const FILE_OR_SHARED: u64 = 1 << 61;
/// Few enough entries that a page is seldom swapped out between being listed and being read.
const ENTRIES: usize = 256;

pub struct Process {
    pid: u32,
    /// This machine's.
    page_size: usize,
    regions: BufReader<File>,
    pagemap: File,
    memory: File,
    pub resident_bytes: u64,
    pub swapped_bytes: u64,
}

/// The bytes in a line such as `RssAnon:  1234 kB`.
fn field(line: &str, name: &str) -> Option<u64> {
    let kib = line.strip_prefix(name)?.split_whitespace().next()?;
    Some(kib.parse::<u64>().ok()? << 10)
}

/// The addresses in the first line of a region of `smaps`.
fn addresses(line: &str) -> Option<Range<u64>> {
    let (start, end) = line.split(' ').next()?.split_once('-')?;
    Some(u64::from_str_radix(start, 16).ok()?..u64::from_str_radix(end, 16).ok()?)
}

impl Process {
    pub fn open(pid: u32, page_size: usize) -> Result<Self> {
        let explain = |error: io::Error| match error.kind() {
            io::ErrorKind::NotFound => anyhow!("there is no process {pid}"),
            io::ErrorKind::PermissionDenied => {
                anyhow!("cannot read the memory of process {pid}; run this as root")
            }
            _ => anyhow!("cannot read the memory of process {pid}: {error}"),
        };
        // The main thread may have exited, and then shows no memory.
        let threads = fs::read_dir(format!("/proc/{pid}/task")).map_err(explain)?;
        let living = threads.flatten().find_map(|thread| {
            let status = fs::read(thread.path().join("status")).ok()?;
            let status = String::from_utf8_lossy(&status).into_owned();
            status
                .contains("\nRssAnon:")
                .then(|| (thread.path(), status))
        });
        let (thread, status) = living.with_context(|| {
            format!("process {pid} has no memory of its own: it has ended, or is a kernel thread")
        })?;
        let sum = |name| status.lines().filter_map(|line| field(line, name)).sum();
        let (resident_bytes, swapped_bytes) = (sum("RssAnon:"), sum("VmSwap:"));
        let open = |name| File::open(thread.join(name)).map_err(explain);
        Ok(Self {
            pid,
            page_size,
            memory: open("mem")?,
            pagemap: open("pagemap")?,
            regions: BufReader::new(open("smaps")?),
            resident_bytes,
            swapped_bytes,
        })
    }

    /// The next region that has anonymous pages in memory.
    fn next_region(&mut self) -> io::Result<Option<Range<u64>>> {
        let mut region = 0..0;
        for line in (&mut self.regions).split(b'\n') {
            let line = line?;
            let line = String::from_utf8_lossy(&line);
            region = addresses(&line).unwrap_or(region);
            if field(&line, "Anonymous:") > Some(0) {
                return Ok(Some(region));
            }
        }
        Ok(None)
    }

    /// The addresses of the anonymous pages in memory, among the [`ENTRIES`] from `start`.
    fn resident_from(&self, start: u64, end: u64) -> io::Result<Vec<u64>> {
        let (mut entries, size) = ([0; 8 * ENTRIES], self.page_size as u64);
        let entries = &mut entries[..8 * ENTRIES.min(((end - start) / size) as usize)];
        self.pagemap.read_exact_at(entries, start / size * 8)?;
        let flags = entries
            .chunks_exact(8)
            .flat_map(<[u8; 8]>::try_from)
            .map(u64::from_ne_bytes);
        let pages = (start..end).step_by(self.page_size).zip(flags);
        let resident = pages.filter(|(_, flags)| flags & (PRESENT | FILE_OR_SHARED) == PRESENT);
        Ok(resident.map(|(address, _)| address).collect())
    }

    /// A page of another size than this machine's is cut from these, or put together from them.
    pub fn read(mut self, sample: &mut Sample, tally: &mut Tally) -> Result<()> {
        let ended = format!("process {} ended while it was read", self.pid);
        let (mut page, mut filled) = (vec![0; sample.page_size], 0);
        let piece = self.page_size.min(page.len());
        while let Some(region) = self.next_region().context(ended.clone())? {
            let mut next = region.start;
            while next < region.end {
                let start = skip_absent(&self.pagemap, next..region.end).context(ended.clone())?;
                let resident = self
                    .resident_from(start, region.end)
                    .context(ended.clone())?;
                next = start.saturating_add((ENTRIES * self.page_size) as u64);
                let pieces = |start: u64| (start..start + self.page_size as u64).step_by(piece);
                for address in resident.into_iter().flat_map(pieces) {
                    let is_wanted = sample.gap() == 0;
                    // The process may have unmapped it since.
                    if is_wanted
                        && self
                            .memory
                            .read_exact_at(&mut page[filled..][..piece], address)
                            .is_err()
                    {
                        continue;
                    }
                    filled = (filled + piece) % page.len();
                    match (filled, is_wanted) {
                        (0, true) => {
                            sample.take()?;
                            tally.add(&page)?;
                        }
                        (0, false) => sample.pass(1),
                        _ => (),
                    }
                }
            }
        }
        // Without a process, the list of regions just stops, and the page map reads as empty.
        self.pagemap.read_exact_at(&mut [0; 8], 0).context(ended)
    }
}
