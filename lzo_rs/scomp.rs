// SPDX-License-Identifier: GPL-2.0

//! Synchronous compression algorithms in the crypto API.
//!
//! C header: `include/crypto/internal/scompress.h`.

use crate::lzo_rs_core::{Destination, Source, WorkMemory};
use crate::pointers::Pointers;
use crate::{bindings, compat};
use core::mem::MaybeUninit;
use kernel::error::to_result;
use kernel::ffi::{c_char, c_int, c_uint, c_void};
use kernel::{prelude::*, types::Opaque};

/// A compression algorithm. Its functions may be called in atomic context.
///
/// Each fills the start of `dst` and returns how many bytes that is.
pub(crate) trait Algorithm {
    /// The name that users ask for.
    const NAME: &'static str;
    /// Among implementations of one name, new users get the highest.
    const PRIORITY: i32;

    fn compress(src: Source<'_>, dst: Destination<'_>, work: &mut WorkMemory) -> Result<usize>;

    fn decompress(src: Source<'_>, dst: Destination<'_>) -> Result<usize>;
}

/// A C structure that describes an algorithm to the crypto API.
///
/// # Safety
///
/// All zeros must be a valid `Self`. After [`Self::describe`], and with a name and an owner in its
/// [`Self::base`], it must be fit for [`Self::REGISTER`], which [`Self::UNREGISTER`] must undo.
pub(crate) unsafe trait Descriptor: Sized {
    /// Follows the algorithm's name in its driver name, which must be unique.
    const DRIVER_SUFFIX: &'static str;
    /// The `CRYPTO_ALG_TYPE_*` of the algorithm.
    const TYPE: u32;
    const REGISTER: unsafe extern "C" fn(*mut Self) -> c_int;
    const UNREGISTER: unsafe extern "C" fn(*mut Self);

    /// Fills in the callbacks.
    fn describe<A: Algorithm>(&mut self);

    /// The part that all types of algorithm share.
    ///
    /// # Safety
    ///
    /// `this` must point to a live `Self`.
    unsafe fn base(this: *mut Self) -> *mut bindings::crypto_alg;
}

/// Keeps an algorithm registered. It belongs in the state of the module that owns the algorithm:
/// every user holds a reference to that module, so none is left when it is unloaded.
///
/// # Invariants
///
/// The descriptor is registered.
pub(crate) struct Registration<D: Descriptor>(Pin<KBox<Opaque<D>>>);

// SAFETY: An algorithm may be unregistered from any thread.
unsafe impl<D: Descriptor> Send for Registration<D> {}
// SAFETY: A shared `Registration` has no methods.
unsafe impl<D: Descriptor> Sync for Registration<D> {}

impl<D: Descriptor> Registration<D> {
    /// Registers `A`, and fails unless it is seen to pass the kernel's self-test.
    ///
    /// If the caller was killed before the test could start, it succeeds regardless. The kernel
    /// then never offers `A` untested.
    pub(crate) fn new<A: Algorithm>(module: &'static ThisModule) -> Result<Self> {
        const {
            assert!(A::NAME.len() + D::DRIVER_SUFFIX.len() < bindings::CRYPTO_MAX_ALG_NAME as usize)
        };

        let memory = KBox::<Opaque<D>>::new_uninit(GFP_KERNEL | __GFP_ZERO)?;
        // SAFETY: `Opaque` may hold any bytes.
        let pinned = Pin::from(unsafe { memory.assume_init() });
        // SAFETY: All zeros is a valid `D` by the trait's contract, and it is not yet shared.
        unsafe { &mut *pinned.get() }.describe::<A>();
        // SAFETY: As above.
        let base = unsafe { &mut *D::base(pinned.get()) };
        write_name(&mut base.cra_name, A::NAME, "");
        write_name(&mut base.cra_driver_name, A::NAME, D::DRIVER_SUFFIX);
        base.cra_priority = A::PRIORITY;
        base.cra_module = module.as_ptr().cast();
        let driver_name = base.cra_driver_name;

        // SAFETY: The descriptor is complete, and stays in place until `drop` unregisters it.
        to_result(unsafe { D::REGISTER(pinned.get()) })?;
        // INVARIANT: It was just registered.
        let registration = Self(pinned);
        // A test that could not start holds the algorithm for good, so `drop` would never return.
        let may_never_end = is_killed();

        // The self-test runs in a thread of its own. This lookup waits for its verdict.
        let mask = bindings::CRYPTO_ALG_TYPE_MASK;
        // SAFETY: The name is terminated, being shorter than its zeroed array.
        let passed = unsafe { bindings::crypto_has_alg(driver_name.as_ptr(), D::TYPE, mask) } != 0;
        if passed || may_never_end {
            Ok(registration)
        } else {
            Err(ENODEV)
        }
    }

    fn is_in_use(&self) -> bool {
        // SAFETY: The descriptor is live. The C changes the count atomically, and this read of it
        // is a `READ_ONCE`.
        let count = unsafe {
            (&raw const (*D::base(self.0.get())).cra_refcnt.refs.counter).read_volatile()
        };
        // The registration itself holds one.
        count > 1
    }
}

impl<D: Descriptor> Drop for Registration<D> {
    fn drop(&mut self) {
        // A module whose load fails is freed whoever holds it, such as an unfinished self-test.
        while self.is_in_use() {
            // SAFETY: Modules are loaded and unloaded in process context.
            unsafe { kernel::bindings::msleep(10) };
        }
        // SAFETY: The descriptor is registered by the type invariant.
        unsafe { D::UNREGISTER(self.0.get()) };
    }
}

/// As `fatal_signal_pending()`, which the `kernel` crate lacks. Only a fatal signal cuts this sleep
/// short. The task's own fields are no guide: without `SCHEDSTATS`, bindgen misplaces them.
fn is_killed() -> bool {
    const JIFFIES: kernel::ffi::c_long = 100;
    kernel::current!().signal_pending()
        // SAFETY: Modules are loaded in process context.
        && unsafe { kernel::bindings::schedule_timeout_killable(JIFFIES) } > 0
}

fn write_name(field: &mut [c_char], name: &str, suffix: &str) {
    let bytes = Iterator::chain(name.bytes(), suffix.bytes());
    for (slot, byte) in field.iter_mut().zip(bytes) {
        *slot = byte;
    }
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
        // SAFETY: By the safety requirements. Both members of the union are one `crypto_alg`.
        unsafe { &raw mut (*this).__bindgen_anon_1.calg.base }
    }
}

/// Allocates a context, or returns an `ERR_PTR`.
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
    // SAFETY: By the safety requirements it came from `into_raw` on a box of this type.
    drop(unsafe { KVBox::<MaybeUninit<WorkMemory>>::from_raw(context.cast()) });
}

/// # Safety
///
/// - `src`, `src_len`, `dst` and `*dst_len` must be as [`Pointers::borrow`] requires.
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
    // SAFETY: By the safety requirements. `WorkMemory` needs no initialisation.
    let (dst_len, work) = unsafe { (&mut *dst_len, &mut *context.cast::<WorkMemory>()) };
    // SAFETY: By the safety requirements.
    let buffers = unsafe { pointers(src, src_len, dst, *dst_len).borrow() };
    let result = buffers.ok_or(EINVAL);
    report(
        result.and_then(|(src, dst)| A::compress(src, dst, work)),
        dst_len,
    )
}

/// # Safety
///
/// - `src`, `src_len`, `dst` and `*dst_len` must be as [`Pointers::borrow`] requires.
/// - `dst_len` must be valid for reads and writes.
pub(crate) unsafe extern "C" fn decompress_callback<A: Algorithm>(
    _tfm: *mut bindings::crypto_scomp,
    src: *const u8,
    src_len: c_uint,
    dst: *mut u8,
    dst_len: *mut c_uint,
    _context: *mut c_void,
) -> c_int {
    // SAFETY: By the safety requirements.
    let dst_len = unsafe { &mut *dst_len };
    // SAFETY: By the safety requirements.
    let buffers = unsafe { pointers(src, src_len, dst, *dst_len).borrow() };
    let result = buffers.ok_or(EINVAL);
    report(
        result.and_then(|(src, dst)| A::decompress(src, dst)),
        dst_len,
    )
}

fn pointers(src: *const u8, src_len: c_uint, dst: *mut u8, dst_len: c_uint) -> Pointers {
    Pointers {
        src,
        src_len: src_len as usize,
        dst,
        dst_len: dst_len as usize,
    }
}

/// Sets `dst_len` on success alone, and never beyond the room that it stated.
fn report(result: Result<usize>, dst_len: &mut c_uint) -> c_int {
    match result.map(c_uint::try_from) {
        Ok(Ok(len)) if len <= *dst_len => {
            *dst_len = len;
            0
        }
        Ok(_) => EINVAL.to_errno(),
        Err(error) => error.to_errno(),
    }
}
