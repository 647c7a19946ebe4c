// SPDX-License-Identifier: GPL-2.0

//! The reference library, which `lzop` and `mksquashfs` write with.

use lzo_rs_core::worst_compressed_len;
use std::ffi::{c_char, c_void, CStr};
use std::{mem::transmute, ptr, sync::LazyLock};

/// The prototype of all its codecs.
type Function = unsafe extern "C" fn(*const u8, usize, *mut u8, *mut usize, *mut u64) -> i32;

/// More than `LZO1X_999_MEM_COMPRESS`, in words.
const WORK_WORDS: usize = 1 << 16;

/// Its functions have the same names as the kernel's, so linking to it would find the oracle.
fn find(name: &CStr) -> Function {
    let path: *const c_char = c"liblzo2.so.2".as_ptr();
    // SAFETY: The name is terminated, and the library's constructors are harmless.
    let library = unsafe { libc::dlopen(path, libc::RTLD_NOW | libc::RTLD_LOCAL) };
    assert!(!library.is_null(), "liblzo2.so.2 is not installed");
    // SAFETY: The handle is open and the name terminated.
    let address = unsafe { libc::dlsym(library, name.as_ptr()) };
    assert!(!address.is_null(), "liblzo2 lacks {name:?}");
    // SAFETY: Every function that this file names has that prototype.
    unsafe { transmute::<*mut c_void, Function>(address) }
}

static DECODER: LazyLock<Function> = LazyLock::new(|| find(c"lzo1x_decompress_safe"));
static ENCODERS: LazyLock<[Function; 2]> =
    LazyLock::new(|| [c"lzo1x_1_compress", c"lzo1x_999_compress"].map(find));

/// What `stream` decodes to, if it is valid and fits in `capacity`.
pub fn decompress(stream: &[u8], capacity: usize) -> Option<Vec<u8>> {
    let mut data = vec![0; capacity];
    let mut len = capacity;
    // SAFETY: It stays within the two lengths, and needs no work memory.
    let code = unsafe {
        DECODER(
            stream.as_ptr(),
            stream.len(),
            data.as_mut_ptr(),
            &mut len,
            ptr::null_mut(),
        )
    };
    data.truncate(len);
    (code == 0).then_some(data)
}

/// The streams of `lzo1x_1` and of `lzo1x_999`.
pub fn streams(data: &[u8]) -> [Vec<u8>; 2] {
    let mut work = vec![0; WORK_WORDS];
    ENCODERS.map(|encode| {
        let mut stream = vec![0; worst_compressed_len(data.len())];
        let mut len = 0;
        // SAFETY: The destination and the work memory suffice for every encoder that this file names.
        let code = unsafe {
            encode(
                data.as_ptr(),
                data.len(),
                stream.as_mut_ptr(),
                &mut len,
                work.as_mut_ptr(),
            )
        };
        assert_eq!(code, 0);
        stream.truncate(len);
        stream
    })
}
