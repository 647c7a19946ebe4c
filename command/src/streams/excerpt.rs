// SPDX-License-Identifier: GPL-2.0

//! Reads as much of an input as its streams take, since it may be a whole disk or an endless pipe.

use super::{btrfs, layout::Layout, Framing, Options};
use crate::{input_file::InputFile, size};
use anyhow::{ensure, Result};

/// More than a btrfs extent takes, and than the place of any magic number.
const FIRST_READ: usize = 1 << 20;

pub struct Excerpt {
    /// From `--offset` on.
    pub bytes: Vec<u8>,
    pub layout: Layout,
    offset: u64,
    /// How many bytes follow `bytes` within `--length`, if that is known.
    pub(super) unread: Option<u64>,
}

fn lay_out(bytes: &[u8], options: &Options) -> Layout {
    match options.framing {
        Framing::Raw => Layout::raw(bytes, options.salvage),
        Framing::Joined => Layout::joined(bytes),
        Framing::Btrfs => btrfs::layout(bytes, options.salvage),
    }
}

impl Excerpt {
    pub fn read(input: &InputFile, options: &Options) -> Result<Self> {
        let (offset, cap) = (options.offset, options.max_output);
        let length = options.length.unwrap_or(usize::MAX);
        // No instruction takes more than five bytes for four of data.
        let most = cap.saturating_add(cap / 4).saturating_add(FIRST_READ);
        let (mut bytes, mut limit) = (Vec::new(), FIRST_READ);
        loop {
            input.fill(&mut bytes, limit.min(length))?;
            ensure!(
                !bytes.is_empty(),
                "the input is empty at offset {offset}; even the stream of no data has 3 bytes"
            );
            let layout = lay_out(&bytes, options);
            let is_all = bytes.len() < limit;
            if is_all || !layout.may_go_on(bytes.len()) {
                let unread = if is_all { Some(0) } else { input.count_rest() };
                let allowed = options
                    .length
                    .map_or(u64::MAX, |length| (length - bytes.len()) as u64);
                return Ok(Self {
                    unread: unread.map(|unread| unread.min(allowed)),
                    bytes,
                    layout,
                    offset,
                });
            }
            ensure!(
                limit < most,
                "the input goes on for {most} bytes or more, which is too many for the `--max-output` limit of {cap} bytes"
            );
            limit = limit.saturating_mul(4).min(most);
        }
    }

    /// Where `bytes[index]` is in the file.
    pub fn position(&self, index: usize) -> u64 {
        self.offset + index as u64
    }

    /// Says how many bytes the layout leaves and where they start, unless it leaves none.
    pub(super) fn describe_rest(&self) -> Option<String> {
        let start = self.layout.rest_start();
        let count = (self.bytes.len() - start) as u64 + self.unread.unwrap_or(0);
        let at_least = self.unread.map_or("at least ", |_| "");
        let (size, offset) = (size::bytes(count), self.position(start));
        (count > 0).then(|| format!("not decoded: {at_least}{size} at offset {offset}"))
    }
}
