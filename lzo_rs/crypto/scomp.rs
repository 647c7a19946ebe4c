// SPDX-License-Identifier: GPL-2.0

//! Synchronous compression algorithms in the crypto API.
//!
//! C header: `include/crypto/internal/scompress.h`.

use super::registration::Descriptor;
use super::{bindings, compat};
use crate::exports::pointers::Pointers;
use crate::lzo_rs_core::{Destination, Source, WorkMemory};
use core::mem::MaybeUninit;
use kernel::ffi::{c_int, c_uint, c_void};
use kernel::prelude::*;

/// A compression algorithm. Its functions may be called in atomic context.
///
/// Each appends its result to `dst`, which is empty.
pub(crate) trait Algorithm {
    /// The name that users ask for.
    const NAME: &'static str;
    /// When several drivers have the same name, new users get the one with the highest priority.
    const PRIORITY: i32;

    fn compress(src: Source<'_>, dst: &mut Destination<'_>, work: &mut WorkMemory) -> Result;

    fn decompress(src: Source<'_>, dst: &mut Destination<'_>) -> Result;
}

// SAFETY: The structure holds only integers, raw pointers and optional functions. `describe` sets
// every callback, and the two functions are each other's inverse.
unsafe impl Descriptor for bindings::scomp_alg {
    const DRIVER_SUFFIX: &'static str = "-rs-scomp";
    const TYPE: u32 = bindings::CRYPTO_ALG_TYPE_SCOMPRESS;
    const REGISTER: unsafe extern "C" fn(*mut Self) -> c_int = bindings::crypto_register_scomp;
    const UNREGISTER: unsafe extern "C" fn(*mut Self) = bindings::crypto_unregister_scomp;

    fn describe<A: Algorithm>(&mut self) {
        self.compress = Some(compress_callback::<A>);
        self.decompress = Some(decompress_callback::<A>);
        compat::set_context_callbacks(self);
    }

    unsafe fn base(this: *mut Self) -> *mut bindings::crypto_alg {
        // SAFETY: `this` points to a live `scomp_alg`. Both members of the union are one
        // `crypto_alg`.
        unsafe { &raw mut (*this).__bindgen_anon_1.calg.base }
    }
}

/// Allocates a context, which is the encoder's work memory, or returns an `ERR_PTR`.
pub(crate) extern "C" fn alloc_context() -> *mut c_void {
    match KVBox::<WorkMemory>::new_uninit(GFP_KERNEL) {
        Ok(memory) => KVBox::into_raw(memory).cast(),
        Err(_) => ENOMEM.to_ptr(),
    }
}

/// # Safety
///
/// `context` must come from a successful [`alloc_context`], and must not be used again.
pub(crate) unsafe extern "C" fn free_context(context: *mut c_void) {
    // SAFETY: `alloc_context` made it by `into_raw` on a box of this type, and it is freed once.
    drop(unsafe { KVBox::<MaybeUninit<WorkMemory>>::from_raw(context.cast()) });
}

/// # Safety
///
/// - `src`, `src_len`, `dst` and `*dst_len` must be as [`Pointers::lend`] requires.
/// - `dst_len` must be valid for reads and writes.
/// - `context` must come from [`alloc_context`], and nothing else may use it during the call.
pub(crate) unsafe extern "C" fn compress_callback<A: Algorithm>(
    _tfm: *mut bindings::crypto_scomp,
    src: *const u8,
    src_len: c_uint,
    dst: *mut u8,
    dst_len: *mut c_uint,
    context: *mut c_void,
) -> c_int {
    // SAFETY: `alloc_context` allocated a `WorkMemory`, which needs no initialisation. The crypto
    // API lends a context to one call at a time.
    let work = unsafe { &mut *context.cast::<WorkMemory>() };
    // SAFETY: The crypto API keeps both buffers mapped, and `dst_len` valid, until this returns.
    unsafe {
        call(src, src_len, dst, dst_len, |src, dst| {
            A::compress(src, dst, work)
        })
    }
}

/// # Safety
///
/// - `src`, `src_len`, `dst` and `*dst_len` must be as [`Pointers::lend`] requires.
/// - `dst_len` must be valid for reads and writes.
pub(crate) unsafe extern "C" fn decompress_callback<A: Algorithm>(
    _tfm: *mut bindings::crypto_scomp,
    src: *const u8,
    src_len: c_uint,
    dst: *mut u8,
    dst_len: *mut c_uint,
    _context: *mut c_void,
) -> c_int {
    // SAFETY: The crypto API keeps both buffers mapped, and `dst_len` valid, until this returns.
    unsafe { call(src, src_len, dst, dst_len, A::decompress) }
}

/// Calls `fill` with views of the buffers, and sets `*dst_len` only on success.
///
/// # Safety
///
/// As for [`decompress_callback`].
#[inline(always)]
unsafe fn call(
    src: *const u8,
    src_len: c_uint,
    dst: *mut u8,
    dst_len: *mut c_uint,
    fill: impl FnOnce(Source<'_>, &mut Destination<'_>) -> Result,
) -> c_int {
    let pointers = Pointers {
        src,
        src_len: src_len as usize,
        dst,
        // SAFETY: The caller vouches that `dst_len` can be read. It holds the capacity of `dst`.
        dst_len: unsafe { dst_len.read() } as usize,
    };
    // SAFETY: `src` has `src_len` readable bytes, and `dst` has the capacity just read. The C
    // caller owns both, so no Rust reference covers them.
    match unsafe { pointers.lend(fill) } {
        None => EINVAL.to_errno(),
        Some((Err(error), _)) => error.to_errno(),
        Some((Ok(()), len)) => {
            // SAFETY: The caller vouches that `dst_len` can be written. The length is at most the
            // capacity, so it fits in a `c_uint`.
            unsafe { dst_len.write(len as c_uint) };
            0
        }
    }
}
