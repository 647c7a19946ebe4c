// SPDX-License-Identifier: GPL-2.0

//! The settings of the greedy search, for each level.

#![forbid(unsafe_code)]

/// An input of up to this length, such as a 4 KiB page, counts as small.
pub(super) const SMALL_INPUT: usize = 8192;

pub(super) trait Profile {
    /// Whether to hash four bytes, and to try every position near a match that the kernel's C
    /// encoder would try.
    ///
    /// Otherwise the search hashes six bytes, and so seldom finds a match shorter than that. This
    /// leaves fewer matches to encode and to decode.
    const THOROUGH: bool;
    /// For each 64 bytes that pass without a match, the search's step grows by this many bytes.
    const HASTE: usize;
    /// Whether the input may be longer than [`SMALL_INPUT`].
    ///
    /// A small input needs no far matches. It also gets half the table, because clearing a full one
    /// would cost more than the extra matches are worth.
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
