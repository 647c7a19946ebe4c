// SPDX-License-Identifier: GPL-2.0

//! A compressed extent of btrfs, as the comment in the kernel's `fs/btrfs/lzo.c` lays it out.
//!
//! It starts with its total length. Then come segments, each a length and the stream of at most
//! one sector. A length never crosses into the next sector: up to 3 bytes of padding prevent that.
//! An inline extent is the same with one segment.

use super::layout::{Awaits, Fault, Layout};
use super::{only_zeros, END_MARKER};
use std::fmt;

/// The size of a length, which is little-endian.
const FIELD: usize = 4;
const MIN_TOTAL: usize = 2 * FIELD + END_MARKER.len();
const MAX_TOTAL: usize = 128 << 10;
const SECTOR_SIZES: [usize; 5] = [4 << 10, 8 << 10, 16 << 10, 32 << 10, 64 << 10];

/// What is wrong with an extent, outside its streams.
enum ExtentFault {
    Cut,
    Total(usize),
    Segment,
    Excess,
}

impl fmt::Display for ExtentFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Cut => write!(f, "the input stops before the extent does"),
            Self::Total(total) => write!(
                f,
                "its total length is {total}, not between {MIN_TOTAL} and {MAX_TOTAL}"
            ),
            Self::Segment => write!(f, "a segment does not fit in the extent's total length"),
            Self::Excess => write!(f, "more than the rest of a sector follows the extent"),
        }
    }
}

/// An extent does not record its sector size, so this takes the smallest that reads the most.
pub(super) fn layout(input: &[u8], salvage: bool) -> Layout {
    let (mut sector, mut best) = (SECTOR_SIZES[0], with_sector(input, SECTOR_SIZES[0]));
    for larger in SECTOR_SIZES.into_iter().skip(1) {
        // Only the last segment is less than a sector, so full ones settle the size.
        let settled = !best.listed.is_empty() && best.written == best.listed.len() * sector;
        if settled || best.fault.is_none() {
            break;
        }
        let layout = with_sector(input, larger);
        if progress(&layout) > progress(&best) {
            (sector, best) = (larger, layout);
        }
    }
    let goes_on = best.fault.is_none() && input.len() > best.end.next_multiple_of(sector);
    if goes_on && !salvage && !only_zeros(&input[best.end..]) {
        best.fault = Some(Fault::Framing(ExtentFault::Excess.to_string()));
    }
    best.awaits = match best.fault {
        _ if input.len() <= MAX_TOTAL => Awaits::AnyByte,
        None if !salvage => Awaits::NonZero,
        _ => Awaits::Nothing,
    };
    best
}

fn progress(layout: &Layout) -> (bool, usize, usize) {
    let complete = layout.fault.is_none();
    (complete, layout.listed.len(), layout.data_len())
}

fn with_sector(input: &[u8], sector: usize) -> Layout {
    let mut layout = Layout::default();
    if let Err(fault) = add_segments(&mut layout, input, sector) {
        layout.fault = Some(Fault::Framing(fault.to_string()));
    }
    layout
}

fn add_segments(layout: &mut Layout, input: &[u8], sector: usize) -> Result<(), ExtentFault> {
    let length_at = |at: usize| {
        let field = input.get(at..).and_then(<[u8]>::first_chunk::<FIELD>);
        let length = field.map(|field| u32::from_le_bytes(*field) as usize);
        length.ok_or(ExtentFault::Cut)
    };
    let total = length_at(0)?;
    if !(MIN_TOTAL..=MAX_TOTAL).contains(&total) {
        return Err(ExtentFault::Total(total));
    }
    layout.end = FIELD;
    while layout.end < total && layout.fault.is_none() {
        let start = layout.end + FIELD;
        let room = total.checked_sub(start).ok_or(ExtentFault::Segment)?;
        let len = length_at(layout.end)?;
        if len > room {
            return Err(ExtentFault::Segment);
        }
        layout.add(input, start..input.len().min(start + len), sector);

        let sector_end = layout.end.next_multiple_of(sector);
        if layout.fault.is_none() && sector_end - layout.end < FIELD {
            layout.end = sector_end.min(total);
        }
        if layout.end > input.len() || (layout.fault.is_none() && start + len > input.len()) {
            layout.end = input.len();
            return Err(ExtentFault::Cut);
        }
    }
    Ok(())
}
