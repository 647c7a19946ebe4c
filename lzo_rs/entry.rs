// SPDX-License-Identifier: GPL-2.0

//! The five functions of `<linux/lzo.h>`, under the prefix `lzo_rs_`.

use crate::buffers::Buffers;
use crate::lzo_rs_core::{self as codec, DecodeErrorKind, Format, WorkMemory};
use kernel::ffi::{c_int, c_void};

const LZO_E_OK: c_int = 0;
const LZO_E_INVALID_ARGUMENT: c_int = -10;

/// Decodes `src` into `dst`, and sets `*dst_len` to the decoded length, on errors too.
///
/// # Safety
///
/// - `src`, `src_len`, `dst` and `*dst_len` must be as [`Buffers::borrow`] requires.
/// - `dst_len` must be valid for reads and writes.
#[no_mangle]
unsafe extern "C" fn lzo_rs_lzo1x_decompress_safe(
    src: *const u8,
    src_len: usize,
    dst: *mut u8,
    dst_len: *mut usize,
) -> c_int {
    let buffers = Buffers {
        src,
        src_len,
        dst,
        // SAFETY: By the safety requirements.
        dst_len: unsafe { dst_len.read() },
    };
    // SAFETY: By the safety requirements.
    let (code, written) = match unsafe { buffers.borrow() } {
        None => (LZO_E_INVALID_ARGUMENT, 0),
        Some((src, dst)) => match codec::decompress_uninit(src, dst) {
            Ok(len) => (LZO_E_OK, len),
            // The one error on which the C leaves `*dst_len` alone.
            Err(error) if error.kind == DecodeErrorKind::LengthOverflow => {
                return error.kind.code()
            }
            Err(error) => (error.kind.code(), error.written),
        },
    };
    // SAFETY: By the safety requirements.
    unsafe { dst_len.write(written) };
    code
}

/// Encodes, and on success sets `*stream_len`.
///
/// # Safety
///
/// - `buffers` must be as [`Buffers::borrow`] requires, during the call.
/// - `stream_len` must be valid for writes.
/// - `work` must be valid for reads and writes of `LZO1X_1_MEM_COMPRESS` bytes, which need not be
///   initialised and which nothing else uses during the call.
#[inline(always)]
unsafe fn compress(
    format: Format,
    buffers: Buffers,
    stream_len: *mut usize,
    work: *mut c_void,
) -> c_int {
    // SAFETY: By the safety requirements.
    let Some((src, dst)) = (unsafe { buffers.borrow() }) else {
        return LZO_E_INVALID_ARGUMENT;
    };
    // SAFETY: By the safety requirements. `WorkMemory` has that size, as `lzo_rs.h` asserts, and
    // needs neither alignment nor initialisation.
    let work = unsafe { &mut *work.cast::<WorkMemory>() };
    match codec::compress_uninit(format, src, dst, work) {
        Ok(len) => {
            // SAFETY: By the safety requirements.
            unsafe { stream_len.write(len) };
            LZO_E_OK
        }
        Err(error) => error.code(),
    }
}

/// Defines the pair of compress functions for a format.
macro_rules! compress_functions {
    ($format:expr, $unbounded:ident, $bounded:ident) => {
        /// Encodes `src` into `dst`. It does not read `*dst_len`, which jffs2 leaves uninitialised.
        ///
        /// # Safety
        ///
        /// As for [`compress`], with room for `lzo1x_worst_compress(src_len)` bytes at `dst`.
        #[no_mangle]
        unsafe extern "C" fn $unbounded(
            src: *const u8,
            src_len: usize,
            dst: *mut u8,
            dst_len: *mut usize,
            work: *mut c_void,
        ) -> c_int {
            let buffers = Buffers {
                src,
                src_len,
                dst,
                dst_len: codec::worst_compressed_len(src_len),
            };
            // SAFETY: By the safety requirements.
            unsafe { compress($format, buffers, dst_len, work) }
        }

        /// Encodes `src` into the `*dst_len` bytes at `dst`.
        ///
        /// # Safety
        ///
        /// As for [`compress`], and `dst_len` must be valid for reads too.
        #[no_mangle]
        unsafe extern "C" fn $bounded(
            src: *const u8,
            src_len: usize,
            dst: *mut u8,
            dst_len: *mut usize,
            work: *mut c_void,
        ) -> c_int {
            let buffers = Buffers {
                src,
                src_len,
                dst,
                // SAFETY: By the safety requirements.
                dst_len: unsafe { dst_len.read() },
            };
            // SAFETY: By the safety requirements.
            unsafe { compress($format, buffers, dst_len, work) }
        }
    };
}

compress_functions!(
    Format::Lzo,
    lzo_rs_lzo1x_1_compress,
    lzo_rs_lzo1x_1_compress_safe
);
compress_functions!(
    Format::LzoRle,
    lzo_rs_lzorle1x_1_compress,
    lzo_rs_lzorle1x_1_compress_safe
);
