// SPDX-License-Identifier: GPL-2.0

//! Finds the streams that `decompress` and `explain` are told to read.
//!
//! The [`Options`] select an `Excerpt` of the input. Its `Layout` says where the streams are, and
//! the [`Verdict`] words what is wrong or left over. A stream has no checksum, so nothing could
//! confirm a guess: only the options decide where one starts.

mod btrfs;
mod excerpt;
mod layout;
mod magic;
mod options;
mod verdict;

pub use excerpt::Excerpt;
pub use options::{Framing, Options};
pub use verdict::Verdict;

/// Alone, it is the stream of no data.
const END_MARKER: &[u8] = b"\x11\0\0";

fn only_zeros(bytes: &[u8]) -> bool {
    bytes.iter().all(|&byte| byte == 0)
}
