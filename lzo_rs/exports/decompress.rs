// SPDX-License-Identifier: GPL-2.0

//! The decoder of `lzo_rs.h`.

use super::counters::lzo_rs_count_call;
use super::pointers::{Pointers, LZO_E_INVALID_ARGUMENT, LZO_E_OK};
use crate::lzo_rs_core::{self as codec, DecodeError, DecodeErrorKind, Destination, Source};
use core::ffi::c_int;

extern "C" {
    /// In `report.c`.
    fn lzo_rs_report_bad_stream(
        cause: *const u8,
        cause_len: usize,
        code: c_int,
        offset: usize,
        src_len: usize,
        written: usize,
        room: usize,
    );
}

/// Decodes and counts the call. It also logs the cause of a failure, as the kernel's callers do
/// not.
#[inline(always)]
pub(crate) fn decompress(src: Source<'_>, dst: &mut Destination<'_>) -> Result<(), DecodeError> {
    let (src_len, room) = (src.len(), dst.room());
    let result = codec::decode(src, dst);
    lzo_rs_count_call(true, dst.len());
    result.inspect_err(|error| report(error, src_len, room))
}

#[inline(never)]
fn report(error: &DecodeError, src_len: usize, room: usize) {
    let (cause, code) = (error.kind.text(), error.kind.code());
    let (offset, written) = (error.offset, error.written);
    let (text, len) = (cause.as_ptr(), cause.len());
    // SAFETY: `text` is static and has `len` bytes. The function accepts any numbers, in any
    // context.
    unsafe { lzo_rs_report_bad_stream(text, len, code, offset, src_len, written, room) }
}

/// Decodes `src` into `dst`, and sets `*dst_len` to the decoded length, on errors too.
///
/// # Safety
///
/// - `src`, `src_len`, `dst` and `*dst_len` must be as [`Pointers::lend`] requires.
/// - `dst_len` must be valid for reads and writes.
#[no_mangle]
unsafe extern "C" fn lzo_rs_lzo1x_decompress_safe(
    src: *const u8,
    src_len: usize,
    dst: *mut u8,
    dst_len: *mut usize,
) -> c_int {
    // SAFETY: The caller vouches that `dst_len` can be read.
    let pointers = unsafe { Pointers::with_room(src, src_len, dst, dst_len) };
    // SAFETY: `src` has `src_len` readable bytes, and `dst` has the capacity just read. The C
    // caller owns both, so no Rust reference covers them.
    let (code, written) = match unsafe { pointers.lend(decompress) } {
        None => (LZO_E_INVALID_ARGUMENT, 0),
        Some((Ok(()), written)) => (LZO_E_OK, written),
        // This is the only error on which the kernel's C decoder leaves `*dst_len` unchanged.
        Some((Err(error), _)) if error.kind == DecodeErrorKind::LengthOverflow => {
            return error.kind.code()
        }
        Some((Err(error), written)) => (error.kind.code(), written),
    };
    // SAFETY: The caller vouches that `dst_len` can be written, and `lend` has returned, so no view
    // of the buffers remains.
    unsafe { dst_len.write(written) };
    code
}
