// SPDX-License-Identifier: GPL-2.0

//! Decodes into memory of just the right size.

#![forbid(unsafe_code)]

extern crate alloc;

use super::error::{DecodeError, DecodeErrorKind};
use super::measure::measure_traced;
use crate::decompress;
use alloc::vec::Vec;

/// Decodes the stream `src`, if its data has at most `cap` bytes. Needs the `alloc` feature.
///
/// It checks the whole stream first, so it allocates once, and nothing for a bad one.
///
/// # Errors
///
/// Fails as [`decompress`] would with a destination of `cap` bytes, or with
/// [`DecodeErrorKind::OutOfMemory`].
///
/// # Examples
///
/// ```
/// use lzo_rs_core::{decompress_to_vec, DecodeErrorKind};
///
/// let stream = b"\x16hello\x11\0\0";
/// assert_eq!(decompress_to_vec(stream, 1 << 20)?, b"hello");
/// assert_eq!(decompress_to_vec(stream, 4).unwrap_err().kind, DecodeErrorKind::OutputOverrun);
/// # Ok::<(), lzo_rs_core::DecodeError>(())
/// ```
pub fn decompress_to_vec(src: &[u8], cap: usize) -> Result<Vec<u8>, DecodeError> {
    let len = measure_traced(src, cap, |_, _| ())?;
    let mut data = Vec::new();
    data.try_reserve_exact(len).map_err(|_| DecodeError {
        kind: DecodeErrorKind::OutOfMemory,
        offset: 0,
        written: 0,
    })?;
    data.resize(len, 0);
    decompress(src, &mut data)?;
    Ok(data)
}
