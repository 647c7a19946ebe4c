// SPDX-License-Identifier: GPL-2.0

//! The settings of the greedy search, for each level.

#![forbid(unsafe_code)]

/// Up to this length an input is small, as a page of 4 KiB is.
pub(super) const SMALL_INPUT: usize = 8192;

pub(super) trait Profile {
    /// Whether to hash four bytes, and try every place near a match that the in-tree encoder would.
    ///
    /// Otherwise the search hashes six bytes and so seldom finds a shorter match, which leaves
    /// fewer to write and to read.
    const THOROUGH: bool;
    /// For each 64 bytes that pass without a match, the search steps this many bytes further.
    const HASTE: usize;
    /// Whether the input may be longer than [`SMALL_INPUT`].
    ///
    /// A small one needs no far matches, and clearing a full table would cost more than it finds.
    const LARGE: bool;
}

/// Level 1.
pub(super) struct Fast<const LARGE: bool>;

impl<const LARGE: bool> Profile for Fast<LARGE> {
    const THOROUGH: bool = false;
    const HASTE: usize = 3;
    const LARGE: bool = LARGE;
}

/// Level 2.
pub(super) struct Thorough<const LARGE: bool>;

impl<const LARGE: bool> Profile for Thorough<LARGE> {
    const THOROUGH: bool = true;
    const HASTE: usize = 2;
    const LARGE: bool = LARGE;
}
