// SPDX-License-Identifier: GPL-2.0

//! The vocabulary and limits of the stream format.
//!
//! A match has three forms, named here for how far back they reach:
//!
//! | Form | Opcode               | Operand   | Distance       | Length without length bytes |
//! |------|----------------------|-----------|----------------|-----------------------------|
//! | near | `LLLDDDSS`, 64 to 255| one byte  | 1 to 2048      | 3 to 8                      |
//! | mid  | `001LLLLL`, 32 to 63 | two bytes | 1 to 16384     | 3 to 33                     |
//! | far  | `0001HLLL`, 16 to 31 | two bytes | 16385 to 49151 | 3 to 9                      |

#![forbid(unsafe_code)]

/// The kind of stream to write. The decoder tells them apart by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// LZO1X version 0, which every LZO1X decoder reads.
    Lzo,
    /// LZO1X version 1, which adds runs of zeros. liblzo2 cannot read it.
    LzoRle,
}

/// One instruction of a stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Instruction {
    /// Copy bytes from the stream.
    Literals {
        /// How many.
        len: usize,
    },
    /// Copy bytes that were decoded earlier.
    Match {
        /// How far back the copy starts.
        distance: usize,
        /// How many bytes. If it exceeds `distance`, they repeat.
        len: usize,
        /// How many bytes, up to 3, to copy from the stream afterwards.
        literals: usize,
    },
    /// Write zeros.
    Zeros {
        /// How many.
        len: usize,
        /// How many bytes, up to 3, to copy from the stream afterwards.
        literals: usize,
    },
    /// The end marker.
    End,
}

/// An output capacity that always suffices to encode `len` bytes. It equals the kernel's
/// `lzo1x_worst_compress`.
#[inline]
pub const fn worst_compressed_len(len: usize) -> usize {
    len.saturating_add(len / 16).saturating_add(69)
}

/// The first byte of a header. A greater first byte starts literals, and their count is that byte
/// minus this value.
pub(super) const HEADER_MARK: u8 = 17;
pub(super) const RLE_HEADER: [u8; 2] = [HEADER_MARK, 1];
pub(super) const END_MARKER: [u8; 3] = [FAR_OPCODE | 1, 0, 0];

pub(super) const FAR_OPCODE: u8 = 16;
pub(super) const ZEROS_OPCODE: u8 = 24;
pub(super) const MID_OPCODE: u8 = 32;
pub(super) const NEAR_OPCODE: u8 = 64;

pub(super) const NEAR_MAX_DISTANCE: usize = 2048;
pub(super) const NEAR_MAX_LEN: usize = 8;
pub(super) const MID_MAX_SHORT_LEN: usize = MID_LEN_MASK as usize + 2;
pub(super) const FAR_MAX_SHORT_LEN: usize = FAR_LEN_MASK as usize + 2;
/// Far distances count from here, and a far match at exactly this distance is the end marker.
pub(super) const MID_MAX_DISTANCE: usize = 16384;
/// In version 1, a far match at this distance is a run of zeros.
pub(super) const ZEROS_DISTANCE: usize = 0xbfff;
/// The operand that encodes [`ZEROS_DISTANCE`], with no trailing literals.
pub(super) const ZEROS_OPERAND: u16 = 0xfffc;
pub(super) const MIN_ZEROS: usize = 4;
pub(super) const MAX_ZEROS: usize = 2051;

/// The most *trailing* literals: those that follow a match and are counted in two of its bits.
pub(super) const MAX_TRAILING_LITERALS: usize = 3;

/// The bits of each opcode that hold its length.
pub(super) const LITERAL_LEN_MASK: u8 = 15;
pub(super) const FAR_LEN_MASK: u8 = 7;
pub(super) const MID_LEN_MASK: u8 = 31;
