// SPDX-License-Identifier: GPL-2.0

//! The kernel's C codec.

use lzo_rs_core::{worst_compressed_len, Format, WorkMemory};

/// `LZO_E_OK`
pub const OK: i32 = 0;

mod c {
    extern "C" {
        pub fn lzo1x_decompress_safe(
            src: *const u8,
            len: usize,
            dst: *mut u8,
            room: *mut usize,
        ) -> i32;
        pub fn lzo1x_1_compress(
            src: *const u8,
            len: usize,
            dst: *mut u8,
            out: *mut usize,
            work: *mut u16,
        ) -> i32;
        pub fn lzorle1x_1_compress(
            src: *const u8,
            len: usize,
            dst: *mut u8,
            out: *mut usize,
            work: *mut u16,
        ) -> i32;
    }
}

/// The return code of `lzo1x_decompress_safe`, and what it left in `*dst_len`.
pub fn decompress(src: &[u8], dst: &mut [u8]) -> (i32, usize) {
    let mut len = dst.len();
    // SAFETY: It stays within the two lengths.
    let code =
        unsafe { c::lzo1x_decompress_safe(src.as_ptr(), src.len(), dst.as_mut_ptr(), &mut len) };
    (code, len)
}

/// The stream that the C writes for `src`.
pub fn compress(format: Format, src: &[u8]) -> Vec<u8> {
    let encode = match format {
        Format::Lzo => c::lzo1x_1_compress,
        Format::LzoRle => c::lzorle1x_1_compress,
    };
    let mut stream = vec![0; worst_compressed_len(src.len())];
    let mut work = vec![0; WorkMemory::SIZE / 2];
    let mut len = 0;
    // SAFETY: The destination and the work memory have the sizes that <linux/lzo.h> asks for.
    let code = unsafe {
        encode(
            src.as_ptr(),
            src.len(),
            stream.as_mut_ptr(),
            &mut len,
            work.as_mut_ptr(),
        )
    };
    assert_eq!(code, OK);
    stream.truncate(len);
    stream
}
