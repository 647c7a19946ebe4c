// SPDX-License-Identifier: GPL-2.0

//! Everything that differs between kernels. Kbuild sets `legacy_crypto_comp` where the headers
//! still have the `compress` type, as in Linux 6.12.

pub(crate) use kernel_specific::{register, set_context_callbacks, Registrations};

#[cfg(not(legacy_crypto_comp))]
mod kernel_specific {
    use crate::crypto::bindings::scomp_alg;
    use crate::crypto::registration::Registration;
    use crate::crypto::scomp::{self, Algorithm};
    use kernel::prelude::*;

    /// An algorithm, registered as every type that this kernel has.
    pub(crate) type Registrations = Option<Registration<scomp_alg>>;

    pub(crate) fn register<A: Algorithm>(module: &'static ThisModule) -> Registrations {
        Registration::new::<A>(module)
    }

    pub(crate) fn set_context_callbacks(alg: &mut scomp_alg) {
        alg.streams.alloc_ctx = Some(scomp::alloc_context);
        alg.streams.free_ctx = Some(scomp::free_context);
    }
}

#[cfg(legacy_crypto_comp)]
mod kernel_specific {
    use crate::crypto::bindings::{self, crypto_alg, crypto_scomp, crypto_tfm, scomp_alg};
    use crate::crypto::registration::{Descriptor, Registration};
    use crate::crypto::scomp::{self, Algorithm};
    use core::ptr::null_mut;
    use kernel::ffi::{c_int, c_uint, c_void};
    use kernel::prelude::*;

    /// An algorithm, registered as every type that this kernel has.
    pub(crate) type Registrations = (
        Option<Registration<scomp_alg>>,
        Option<Registration<crypto_alg>>,
    );

    pub(crate) fn register<A: Algorithm>(module: &'static ThisModule) -> Registrations {
        (
            Registration::new::<A>(module),
            Registration::new::<A>(module),
        )
    }

    pub(crate) fn set_context_callbacks(alg: &mut scomp_alg) {
        alg.alloc_ctx = Some(alloc_context);
        alg.free_ctx = Some(free_context);
    }

    extern "C" fn alloc_context(_tfm: *mut crypto_scomp) -> *mut c_void {
        scomp::alloc_context()
    }

    /// # Safety
    ///
    /// As for [`scomp::free_context`].
    unsafe extern "C" fn free_context(_tfm: *mut crypto_scomp, context: *mut c_void) {
        // SAFETY: The crypto API frees each context from `alloc_context` once, after its last use.
        unsafe { scomp::free_context(context) }
    }

    // The `compress` type, which UBIFS and hibernation use. Each transform owns one context.
    //
    // SAFETY: The structure holds only integers, raw pointers and optional functions. `describe`
    // sets the type and every callback, and the two functions are each other's inverse.
    unsafe impl Descriptor for crypto_alg {
        const DRIVER_SUFFIX: &'static str = "-rs";
        const TYPE: u32 = bindings::CRYPTO_ALG_TYPE_COMPRESS;
        const REGISTER: unsafe extern "C" fn(*mut Self) -> c_int = bindings::crypto_register_alg;
        const UNREGISTER: unsafe extern "C" fn(*mut Self) = bindings::crypto_unregister_alg;

        fn describe<A: Algorithm>(&mut self) {
            self.cra_flags = Self::TYPE;
            self.cra_ctxsize = core::mem::size_of::<*mut c_void>() as c_uint;
            self.cra_init = Some(init);
            self.cra_exit = Some(exit);
            self.cra_u.compress = bindings::compress_alg {
                coa_compress: Some(compress::<A>),
                coa_decompress: Some(decompress::<A>),
            };
        }

        unsafe fn base(this: *mut Self) -> *mut crypto_alg {
            this
        }
    }

    /// Where a transform keeps the pointer to its context.
    ///
    /// # Safety
    ///
    /// `tfm` must be a live transform of ours. Its `cra_ctxsize` private bytes then hold a pointer,
    /// and are aligned for any type.
    unsafe fn context_slot(tfm: *mut crypto_tfm) -> *mut *mut c_void {
        // SAFETY: `tfm` is a live transform, so the field lies within its allocation.
        unsafe { (&raw mut (*tfm).__crt_ctx).cast() }
    }

    /// # Safety
    ///
    /// `tfm` must be a new transform of ours.
    unsafe extern "C" fn init(tfm: *mut crypto_tfm) -> c_int {
        let context = scomp::alloc_context();
        if context == ENOMEM.to_ptr() {
            return ENOMEM.to_errno();
        }
        // SAFETY: The crypto API allocated `cra_ctxsize` bytes for the slot, and has not shared
        // `tfm`.
        unsafe { context_slot(tfm).write(context) };
        0
    }

    /// # Safety
    ///
    /// [`init`] must have succeeded on `tfm`, which must not be used again.
    unsafe extern "C" fn exit(tfm: *mut crypto_tfm) {
        // SAFETY: `init` put a context in the slot, and this is the last call on `tfm`.
        unsafe { scomp::free_context(context_slot(tfm).read()) }
    }

    /// # Safety
    ///
    /// [`init`] must have succeeded on `tfm`, and nothing else may compress with it meanwhile. The
    /// buffers must be as for [`scomp::compress_callback`].
    unsafe extern "C" fn compress<A: Algorithm>(
        tfm: *mut crypto_tfm,
        src: *const u8,
        src_len: c_uint,
        dst: *mut u8,
        dst_len: *mut c_uint,
    ) -> c_int {
        // SAFETY: `init` put a context in the slot, which stays until `exit`.
        let context = unsafe { context_slot(tfm).read() };
        // SAFETY: `context` is from `alloc_context`, and a transform has one compressing user at a
        // time, who keeps both buffers and `dst_len` valid during the call.
        unsafe { scomp::compress_callback::<A>(null_mut(), src, src_len, dst, dst_len, context) }
    }

    /// UBIFS calls this concurrently on one transform, so it must not touch the context.
    ///
    /// # Safety
    ///
    /// The buffers must be as for [`scomp::decompress_callback`].
    unsafe extern "C" fn decompress<A: Algorithm>(
        _tfm: *mut crypto_tfm,
        src: *const u8,
        src_len: c_uint,
        dst: *mut u8,
        dst_len: *mut c_uint,
    ) -> c_int {
        // SAFETY: The transform's user keeps both buffers and `dst_len` valid during the call. The
        // callback reads neither of the null pointers.
        unsafe {
            scomp::decompress_callback::<A>(null_mut(), src, src_len, dst, dst_len, null_mut())
        }
    }
}
