// SPDX-License-Identifier: GPL-2.0

//! Whether the start of a large input, such as a disk, makes reading the rest needless.

use super::cause::{extent_at, foreign_format};
use super::{image, only_zeros, Framing, Layout, Mode};
use lzo_rs_core::{decompressed_len, measure_prefix, DecodeError, DecodeErrorKind::InputOverrun};

/// The longest prefix that can fail only for want of more: a version and a cut end marker.
const UNDECIDED: usize = 4;
/// What each zero adds to a length.
const LENGTH_OF_A_ZERO: usize = 255;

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
    /// For at most `cap` bytes of data. For btrfs, `head` must be longer than any extent.
    pub fn of(head: &[u8], framing: Framing, cap: usize) -> Self {
        // As a stream, these would be a length beyond the cap.
        let is_hole = |bytes: &[u8]| bytes.len() > cap / LENGTH_OF_A_ZERO + 1 && only_zeros(bytes);
        let is_erased = head.len() > 256 && head.iter().all(|&byte| byte == 0xff);
        if is_hole(head) || is_erased {
            return Self::Enough;
        }
        let is_named = foreign_format(head).is_some() || image::recognise(head).is_some();
        if framing == Framing::Btrfs {
            return match extent_at(head, 0).is_some() || is_named {
                true => Self::Enough,
                false => Self::Unexplained,
            };
        }
        let is_final = |error: DecodeError| error.kind != InputOverrun;
        if head.len() <= UNDECIDED || !decompressed_len(head).is_err_and(is_final) {
            return Self::Open;
        }
        if foreign_format(head).is_some_and(|format| format.is_certain()) {
            return Self::Enough;
        }
        let layout = Layout::of(head, Mode::SALVAGE);
        let rest = &head[layout.end..];
        let ends = rest.len() > UNDECIDED && measure_prefix(rest).is_err_and(is_final);
        if layout.has_too_many_streams() {
            Self::Enough
        } else if !ends && !is_hole(rest) {
            Self::Open
        } else if !layout.streams.is_empty() || is_named {
            Self::Enough
        } else {
            Self::Unexplained
        }
    }
}
