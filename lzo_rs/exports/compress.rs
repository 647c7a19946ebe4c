// SPDX-License-Identifier: GPL-2.0

//! The encoders of `lzo_rs.h`: the four of `<linux/lzo.h>`, and two that take a level.

use super::counters::lzo_rs_count_call;
use super::pointers::{Pointers, LZO_E_INVALID_ARGUMENT, LZO_E_OK};
use crate::lzo_rs_core::{
    self as codec, Destination, Format, Level, OutputTooSmall, Source, WorkMemory,
};
use core::ffi::{c_int, c_void};

// The sizes that callers allocate, as `<linux/lzo.h>` defines them. `lzo_rs.h` asserts that the
// kernel's header has these same numbers.
const LZO1X_1_MEM_COMPRESS: usize = 16384;
const _: () = assert!(codec::worst_compressed_len(0) == 69);
const _: () = assert!(codec::worst_compressed_len(4096) == 4096 + 4096 / 16 + 69);

extern "C" {
    /// The parameters in `levels.c`.
    static mut lzo_rs_lzo_level: c_int;
    static mut lzo_rs_lzo_rle_level: c_int;
}

/// The level that the module's parameter sets, for callers that do not pass one.
#[inline(always)]
pub(crate) fn configured_level(format: Format) -> Level {
    let parameter = match format {
        Format::Lzo => &raw const lzo_rs_lzo_level,
        Format::LzoRle => &raw const lzo_rs_lzo_rle_level,
    };
    // SAFETY: It is a static `int`. The volatile read is a `READ_ONCE`, which pairs with the
    // `WRITE_ONCE` in `levels.c`.
    Level::from_number(unsafe { parameter.read_volatile() }).unwrap_or_default()
}

/// Encodes, and counts the call.
#[inline(always)]
pub(crate) fn encode(
    format: Format,
    level: Level,
    src: Source<'_>,
    dst: &mut Destination<'_>,
    work: &mut WorkMemory,
) -> Result<(), OutputTooSmall> {
    let result = codec::encode(format, level, src, dst, work);
    lzo_rs_count_call(false, src.len());
    result
}

/// Encodes, and on success sets `*stream_len`.
///
/// # Safety
///
/// - `pointers` must be as [`Pointers::lend`] requires.
/// - `stream_len` must be valid for writes.
/// - `work` must be valid for reads and writes of `LZO1X_1_MEM_COMPRESS` bytes, which need not be
///   initialised and which nothing else uses during the call.
#[inline(always)]
unsafe fn compress(
    format: Format,
    level: Level,
    pointers: Pointers,
    stream_len: *mut usize,
    work: *mut c_void,
) -> c_int {
    const { assert!(size_of::<WorkMemory>() <= LZO1X_1_MEM_COMPRESS && align_of::<WorkMemory>() == 1) };
    // SAFETY: The caller lends `LZO1X_1_MEM_COMPRESS` bytes to this call alone. By the assertion
    // they hold a `WorkMemory`, which needs no initialisation.
    let work = unsafe { &mut *work.cast::<WorkMemory>() };
    // SAFETY: The caller keeps both buffers valid for their lengths, and has no reference to them.
    let lent = unsafe {
        pointers.lend(
            // If not inlined, the closure would take 64 bytes more of stack.
            #[inline(always)]
            |src, dst| encode(format, level, src, dst, work),
        )
    };
    match lent {
        None => LZO_E_INVALID_ARGUMENT,
        Some((Ok(()), len)) => {
            // SAFETY: The caller vouches that `stream_len` can be written, and `lend` has returned,
            // so no view of the buffers remains.
            unsafe { stream_len.write(len) };
            LZO_E_OK
        }
        Some((Err(error), _)) => error.code(),
    }
}

/// Defines the compress functions for a format.
macro_rules! compress_functions {
    ($format:expr, $unbounded:ident, $bounded:ident, $at_level:ident) => {
        /// Encodes `src` into `dst`. It does not read `*dst_len`, which jffs2 leaves uninitialised.
        ///
        /// # Safety
        ///
        /// As for [`compress`], with a capacity of `lzo1x_worst_compress(src_len)` bytes at `dst`.
        #[no_mangle]
        unsafe extern "C" fn $unbounded(
            src: *const u8,
            src_len: usize,
            dst: *mut u8,
            dst_len: *mut usize,
            work: *mut c_void,
        ) -> c_int {
            let pointers = Pointers {
                src,
                src_len,
                dst,
                dst_len: codec::worst_compressed_len(src_len),
            };
            // SAFETY: The caller lends `src`, `dst_len` and `work` for the call. The capacity of
            // `dst` is an assumption, which the kernel's C function makes too and which neither can
            // check. Before Linux 6.6, pstore passes a smaller buffer, and relies on its text being
            // compressible.
            unsafe { compress($format, configured_level($format), pointers, dst_len, work) }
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
            // SAFETY: The caller vouches that `dst_len` can be read.
            let pointers = unsafe { Pointers::with_room(src, src_len, dst, dst_len) };
            // SAFETY: The caller vouches for the buffers, for `dst_len` and for `work`.
            unsafe { compress($format, configured_level($format), pointers, dst_len, work) }
        }

        /// Encodes `src` into the `*dst_len` bytes at `dst`, at a `level` of 1 to 3.
        ///
        /// # Safety
        ///
        /// As for [`compress`], and `dst_len` must be valid for reads too.
        #[no_mangle]
        unsafe extern "C" fn $at_level(
            src: *const u8,
            src_len: usize,
            dst: *mut u8,
            dst_len: *mut usize,
            work: *mut c_void,
            level: c_int,
        ) -> c_int {
            let Some(level) = Level::from_number(level) else {
                return LZO_E_INVALID_ARGUMENT;
            };
            // SAFETY: The caller vouches that `dst_len` can be read.
            let pointers = unsafe { Pointers::with_room(src, src_len, dst, dst_len) };
            // SAFETY: The caller vouches that `dst` has the capacity just read, and lends `src`,
            // `dst_len` and `work` for the call.
            unsafe { compress($format, level, pointers, dst_len, work) }
        }
    };
}

compress_functions!(
    Format::Lzo,
    lzo_rs_lzo1x_1_compress,
    lzo_rs_lzo1x_1_compress_safe,
    lzo_rs_lzo1x_compress_level
);
compress_functions!(
    Format::LzoRle,
    lzo_rs_lzorle1x_1_compress,
    lzo_rs_lzorle1x_1_compress_safe,
    lzo_rs_lzorle1x_compress_level
);
