// SPDX-License-Identifier: GPL-2.0

//! Registers an algorithm with the crypto API, for as long as a value lives.
//!
//! C header: `include/crypto/algapi.h`.

use super::scomp::Algorithm;
use super::{bindings, worker};
use core::sync::atomic::AtomicPtr;
use kernel::error::to_result;
use kernel::ffi::{c_char, c_int};
use kernel::{prelude::*, types::Opaque};

/// A C structure that describes an algorithm to the crypto API.
///
/// # Safety
///
/// All zeros must be a valid `Self`. Once [`Self::describe`] has run and [`Self::base`] has a name
/// and an owner, the value must be valid to pass to [`Self::REGISTER`]. [`Self::UNREGISTER`] must
/// undo that call.
pub(crate) unsafe trait Descriptor: Sized {
    /// Appended to the algorithm's name to make its driver name, which must be unique.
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

/// Keeps an algorithm registered until this is dropped.
///
/// Store it in the state of the module that owns the algorithm, and do not fail that module's load
/// afterwards. It is then dropped only at unload, when the algorithm has no users, because every
/// user holds a reference to the module.
///
/// # Invariants
///
/// The descriptor is registered.
pub(crate) struct Registration<D: Descriptor>(Pin<KBox<Opaque<D>>>);

// SAFETY: An algorithm may be unregistered from any thread.
unsafe impl<D: Descriptor> Send for Registration<D> {}
// SAFETY: A shared `Registration` gives access to nothing.
unsafe impl<D: Descriptor> Sync for Registration<D> {}

impl<D: Descriptor> Registration<D> {
    /// Registers `A`, or logs why it is unavailable. A failure here must not fail the load: the
    /// module has other uses, and an algorithm that it registered earlier may already have users.
    pub(crate) fn new<A: Algorithm>(module: &'static ThisModule) -> Option<Self> {
        let (name, suffix) = (A::NAME, D::DRIVER_SUFFIX);
        if fips_forbids(module) {
            pr_err!(
                "{}{} is not on offer: fips=1 needs a signed module\n",
                name,
                suffix
            );
            return None;
        }
        let (registration, passed) = Self::register::<A>(module)
            .map_err(Error::to_errno)
            .inspect_err(|code| pr_err!("{}{} is not on offer: error {}\n", name, suffix, *code))
            .ok()?;
        if !passed {
            pr_err!(
                "{}{} is not on offer: it did not pass the self-test\n",
                name,
                suffix
            );
            registration.load_other_drivers();
        }
        // Keep even a registration that did not pass, as the self-test may still hold a reference
        // to it.
        Some(registration)
    }

    /// Registers `A`. Also returns whether it was seen to pass the kernel's self-test.
    fn register<A: Algorithm>(module: &'static ThisModule) -> Result<(Self, bool)> {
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

        // If the task that registers an algorithm is killed, the crypto core may never start the
        // self-test, and then never releases the algorithm. So register from a kernel worker, which
        // cannot be killed.
        let mut descriptor = AtomicPtr::new(pinned.get());
        let (mut registered, mut passed) = (0, false);
        worker::run(&mut || {
            // SAFETY: The descriptor is complete, and stays in place until `drop` unregisters it.
            registered = unsafe { D::REGISTER(*descriptor.get_mut()) };
            let (name, mask) = (driver_name.as_ptr(), bindings::CRYPTO_ALG_TYPE_MASK);
            // The self-test runs in a thread of its own. This lookup waits for its verdict.
            // SAFETY: The name is terminated, being shorter than its zeroed array.
            passed =
                registered == 0 && unsafe { bindings::crypto_has_alg(name, D::TYPE, mask) } != 0;
        })?;
        to_result(registered)?;
        // INVARIANT: It was just registered.
        Ok((Self(pinned), passed))
    }

    /// Requests the other modules that provide this algorithm. The crypto core does not load them
    /// by itself while a driver that failed its self-test has the name.
    fn load_other_drivers(&self) {
        // SAFETY: The descriptor is live, and its name is NUL-terminated and never changes. The
        // call does not wait for modprobe, which would itself wait for this module to load.
        unsafe {
            let name = &raw const (*D::base(self.0.get())).cra_name;
            kernel::bindings::__request_module(false, c"crypto-%s".as_ptr().cast(), name);
        }
    }
}

impl<D: Descriptor> Drop for Registration<D> {
    fn drop(&mut self) {
        // SAFETY: The descriptor is registered by the type invariant.
        unsafe { D::UNREGISTER(self.0.get()) };
    }
}

/// In FIPS mode, the crypto core panics if a module without a trusted signature registers.
#[cfg(CONFIG_CRYPTO_FIPS)]
fn fips_forbids(module: &ThisModule) -> bool {
    extern "C" {
        static fips_enabled: c_int;
    }
    // SAFETY: The module is live. Both values were set before its `init` ran, and never change.
    unsafe { fips_enabled != 0 && !(*module.as_ptr()).sig_ok }
}

#[cfg(not(CONFIG_CRYPTO_FIPS))]
fn fips_forbids(_module: &ThisModule) -> bool {
    false
}

fn write_name(field: &mut [c_char], name: &str, suffix: &str) {
    let bytes = Iterator::chain(name.bytes(), suffix.bytes());
    for (slot, byte) in field.iter_mut().zip(bytes) {
        *slot = byte;
    }
}
