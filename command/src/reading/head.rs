// SPDX-License-Identifier: GPL-2.0

//! Whether the start of a large input, such as a disk, makes reading the rest needless.

use super::cause::{extent_at, foreign_format};
use super::layout::{Framing, Layout, Mode};
use super::only_zeros;
use lzo_rs_core::{decompressed_len, measure_prefix, DecodeError, DecodeErrorKind::InputOverrun};

/// The longest prefix that can fail only for want of more: a version and a cut end marker.
const UNDECIDED: usize = 4;
/// So many zeros after whole streams are a hole, and not the length of 32 GB in a further stream.
const HOLE: usize = 128 << 20;

/// What the first bytes of an input decide.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Head {
    /// Nothing: a stream may go on.
    Open,
    /// That it fails, but more of it may show why.
    Unexplained,
    /// Its data, or what it is instead.
    Enough,
}

impl Head {
    /// For btrfs, `head` must be longer than any extent.
    pub fn of(head: &[u8], framing: Framing) -> Self {
        if framing == Framing::Btrfs {
            return match extent_at(head, 0).is_some() || foreign_format(head).is_some() {
                true => Self::Enough,
                false => Self::Unexplained,
            };
        }
        let is_final = |error: DecodeError| error.kind != InputOverrun;
        let is_erased = head.iter().all(|&byte| byte == 0xff);
        if head.len() <= UNDECIDED || is_erased || !decompressed_len(head).is_err_and(is_final) {
            return Self::Open;
        }
        if foreign_format(head).is_some_and(|format| format.is_certain()) {
            return Self::Enough;
        }
        let layout = Layout::of(head, Mode::SALVAGE);
        let rest = &head[layout.end..];
        let ends = rest.len() > UNDECIDED && measure_prefix(rest).is_err_and(is_final);
        if !ends && !rest.rchunks_exact(HOLE).next().is_some_and(only_zeros) {
            Self::Open
        } else if layout.written > 0 || foreign_format(head).is_some() {
            Self::Enough
        } else {
            Self::Unexplained
        }
    }
}
