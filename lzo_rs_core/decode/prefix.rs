// SPDX-License-Identifier: GPL-2.0

//! Reads the stream at the front of a buffer, whatever follows it.

#![forbid(unsafe_code)]

use super::error::{DecodeError, DecodeErrorKind};
use super::exact::Exact;
use super::format::END_MARKER;
use super::measure::decompressed_len;
use crate::decompress;

/// The two lengths of a stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Lengths {
    /// The length of the stream, including the end marker.
    pub consumed: usize,
    /// The length of the decoded data.
    pub written: usize,
}

/// Like [`decompress`], but other bytes may follow the stream.
///
/// The bytes `11 00 00` are ambiguous. They are the stream for empty data, but could also begin a
/// stream with a header of version 0, which no encoder writes. They are read as a header only if
/// that makes all of `src` one valid stream.
///
/// # Errors
///
/// Fails if `src` does not start with a valid stream, or if `dst` is too short.
///
/// # Examples
///
/// ```
/// let slot = b"\x16hello\x11\0\0stale";
/// let mut page = [0; 4096];
/// let lengths = lzo_rs_core::decompress_prefix(slot, &mut page)?;
/// assert_eq!(&page[..lengths.written], b"hello");
/// assert_eq!(&slot[lengths.consumed..], b"stale");
/// # Ok::<(), lzo_rs_core::DecodeError>(())
/// ```
pub fn decompress_prefix(src: &[u8], dst: &mut [u8]) -> Result<Lengths, DecodeError> {
    read_prefix(src, |src| decompress(src, dst))
}

/// Like [`decompress_prefix`], but it only finds the lengths, and needs no buffer.
///
/// # Errors
///
/// Fails if `src` does not start with a valid stream.
pub fn measure_prefix(src: &[u8]) -> Result<Lengths, DecodeError> {
    read_prefix(src, decompressed_len)
}

fn read_prefix(
    src: &[u8],
    read_whole: impl FnOnce(&[u8]) -> Result<usize, DecodeError>,
) -> Result<Lengths, DecodeError> {
    let (consumed, written) = if src.starts_with(&END_MARKER) && decompressed_len(src).is_err() {
        (END_MARKER.len(), 0)
    } else {
        match read_whole(src) {
            Ok(written) => (src.len(), written),
            // The failing instruction is the end marker, so all the data came before it.
            Err(error) if error.kind == DecodeErrorKind::InputNotConsumed => {
                (error.offset.plus(END_MARKER.len()), error.written)
            }
            Err(error) => return Err(error),
        }
    };
    Ok(Lengths { consumed, written })
}
