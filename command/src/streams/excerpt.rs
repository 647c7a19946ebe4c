// SPDX-License-Identifier: GPL-2.0

//! Reads as much of an input as its streams take, since it may be a whole disk or an endless pipe.
//!
//! Reading stops early only where the layout awaits nothing. So an excerpt says what reading all of
//! the input would, whatever the size of each read.

use super::layout::{Awaits, Layout};
use super::{btrfs, magic, only_zeros, Framing, Options};
use crate::{input_file::InputFile, memory, size};
use anyhow::{ensure, Result};

const FIRST_READ: usize = 1 << 20;
const _: () = assert!(FIRST_READ >= magic::REACH);
/// Zeros that are only counted are read this many at a time.
const PIECE: usize = 64 << 10;
/// A pipe may never end, so no more than this many of its bytes that give no data are counted.
const MOST_COUNTED: u64 = 1 << 20;

pub struct Excerpt {
    /// From `--offset` on.
    pub bytes: Vec<u8>,
    pub layout: Layout,
    offset: u64,
    /// How many bytes the input has from there, within `--length`. `None` if a pipe has too many.
    pub(super) len: Option<u64>,
}

fn lay_out(bytes: &[u8], options: &Options) -> Layout {
    match options.framing {
        Framing::Raw => Layout::raw(bytes, options.salvage),
        Framing::Joined => Layout::joined(bytes),
        Framing::Btrfs => btrfs::layout(bytes, options.salvage),
    }
}

/// Reads on to `limit`, and returns how many zeros that gave, without keeping them. If another byte
/// comes first, it adds all that it has read to `bytes` instead.
fn count_zeros(input: &InputFile, bytes: &mut Vec<u8>, limit: usize) -> Result<Option<usize>> {
    let (mut zeros, mut piece) = (0, Vec::new());
    loop {
        piece.clear();
        input.fill(&mut piece, PIECE.min(limit - bytes.len() - zeros))?;
        if !only_zeros(&piece) {
            memory::reserve(bytes, zeros + piece.len())?;
            bytes.resize(bytes.len() + zeros, 0);
            bytes.extend(piece);
            return Ok(None);
        }
        zeros += piece.len();
        if piece.len() < PIECE {
            return Ok(Some(zeros));
        }
    }
}

impl Excerpt {
    pub fn read(input: &InputFile, options: &Options) -> Result<Self> {
        let (offset, length) = (options.offset, options.length.unwrap_or(usize::MAX));
        let last_limit = options.max_input().min(length);
        let (mut bytes, mut limit) = (Vec::new(), FIRST_READ.min(last_limit));
        let (mut layout, read) = loop {
            input.fill(&mut bytes, limit)?;
            ensure!(
                !bytes.is_empty(),
                "the input is empty at offset {offset}; even the stream of no data has 3 bytes"
            );
            let layout = lay_out(&bytes, options);
            if layout.awaits == Awaits::Nothing || bytes.len() < limit || limit == last_limit {
                break (layout, bytes.len());
            }
            if layout.awaits == Awaits::NonZero {
                limit = last_limit;
                if let Some(zeros) = count_zeros(input, &mut bytes, limit)? {
                    break (layout, bytes.len() + zeros);
                }
            }
            limit = bytes.len().saturating_mul(4).min(last_limit);
        };
        let has_ended = read < limit || read == length;
        if !has_ended && layout.awaits != Awaits::Nothing {
            layout.give_up();
        }

        let len_up_to = |most: u64| match has_ended {
            true => Ok(read as u64),
            false => input
                .skip(most.saturating_sub(read as u64))
                .map(|skipped| read as u64 + skipped),
        };
        let len = match options.length {
            Some(length) => Some(len_up_to(length as u64)?),
            None if input.count_rest().is_some() => Some(len_up_to(u64::MAX)?),
            None => {
                let most = layout.rest_start() as u64 + MOST_COUNTED;
                Some(len_up_to(most + 1)?).filter(|&len| len <= most)
            }
        };
        Ok(Self {
            bytes,
            layout,
            offset,
            len,
        })
    }

    /// Where `bytes[index]` is in the file.
    pub fn position(&self, index: usize) -> u64 {
        self.offset + index as u64
    }

    /// Says how many bytes the layout leaves and where they start, unless it leaves none.
    pub(super) fn describe_rest(&self) -> Option<String> {
        let start = self.layout.rest_start();
        let size = match self.len.map(|len| len - start as u64) {
            Some(0) => return None,
            Some(count) => size::bytes(count),
            None => format!("more than {}", size::bytes(MOST_COUNTED)),
        };
        let offset = self.position(start);
        Some(format!("not decoded: {size} at offset {offset}"))
    }
}
