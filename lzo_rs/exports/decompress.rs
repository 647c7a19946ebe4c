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

/// Decodes, counts the call, and logs the cause of a failure, which the kernel's callers do not.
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
    // SAFETY: The text is static and has that length. It takes any numbers, in any context.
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
    // SAFETY: `src` has `src_len` readable bytes and `dst` has the room just read. C owns both, so
    // no reference covers them.
    let (code, written) = match unsafe { pointers.lend(decompress) } {
        None => (LZO_E_INVALID_ARGUMENT, 0),
        Some((Ok(()), written)) => (LZO_E_OK, written),
        // The one error on which the C leaves `*dst_len` alone.
        Some((Err(error), _)) if error.kind == DecodeErrorKind::LengthOverflow => {
            return error.kind.code()
        }
        Some((Err(error), written)) => (error.kind.code(), written),
    };
    // SAFETY: The caller vouches that `dst_len` can be written, and the loan has ended.
    unsafe { dst_len.write(written) };
    code
}
