// SPDX-License-Identifier: GPL-2.0

//! `PAGEMAP_SCAN`, which finds a process's next page in a time that the gap does not affect.

#![allow(unsafe_code)]

use nix::errno::Errno;
use std::{fs::File, ops::Range, os::fd::AsRawFd};

const PAGE_IS_FILE: u64 = 1 << 2;
const PAGE_IS_PRESENT: u64 = 1 << 3;

/// `struct pm_scan_arg`.
#[derive(Default)]
#[repr(C)]
pub struct Scan {
    size: u64,
    flags: u64,
    start: u64,
    end: u64,
    walk_end: u64,
    vec: u64,
    vec_len: u64,
    max_pages: u64,
    category_inverted: u64,
    category_mask: u64,
    category_anyof_mask: u64,
    return_mask: u64,
}

nix::ioctl_readwrite!(scan, b'f', 16, Scan);

/// An address in `range` before which no anonymous page is in memory, or the end of `range`.
pub fn skip_absent(pagemap: &File, range: Range<u64>) -> nix::Result<u64> {
    // `struct page_region`: a start, an end, and categories.
    let mut found = [range.end; 3];
    let mut request = Scan {
        size: size_of::<Scan>() as u64,
        start: range.start,
        end: range.end,
        vec: found.as_mut_ptr().expose_provenance() as u64,
        vec_len: 1,
        max_pages: 1,
        category_inverted: PAGE_IS_FILE,
        category_mask: PAGE_IS_FILE | PAGE_IS_PRESENT,
        ..Scan::default()
    };
    // SAFETY: The kernel writes only to `request`, and to `vec_len` regions at `vec`. `found` has
    // room for one and outlives the call. With no flags, the scanned process is left as it is.
    match unsafe { scan(pagemap.as_raw_fd(), &mut request) } {
        Ok(_) => Ok(found[0]),
        // Before Linux 6.7, every entry has to be read.
        Err(Errno::ENOTTY) => Ok(range.start),
        Err(error) => Err(error),
    }
}
