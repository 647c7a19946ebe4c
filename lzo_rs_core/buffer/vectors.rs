// SPDX-License-Identifier: GPL-2.0

//! Gets the kernel's permission to use the vector registers.

use super::{planner, Plan, Source};
use core::marker::PhantomData;

/// A token that proves that the processor has AVX2, and that this thread may use its registers.
///
/// Only [`Avx2::lend`] makes one. The raw pointer in its type makes it neither `Send` nor `Sync`.
pub(crate) struct Avx2(PhantomData<*const ()>);

impl Avx2 {
    /// Runs `work`, unless the processor lacks AVX2 or the present context forbids it.
    ///
    /// In a kernel, preemption is off while `work` runs, so it must be brief and must not sleep.
    #[inline(always)]
    #[must_use]
    pub(crate) fn lend(work: impl FnOnce(&Self)) -> Option<()> {
        begin().then_some(())?;
        work(&Self(PhantomData));
        // SAFETY: `begin` has succeeded on this thread, and `end` has not been called since.
        unsafe { end() };
        Some(())
    }

    /// Fills `plan` for the start of `stream`. Returns `None` if `stream` is too short.
    #[inline(always)]
    #[must_use]
    pub(crate) fn plan(&self, stream: Source<'_>, plan: &mut Plan) -> Option<()> {
        planner::fill(self, stream, plan)
    }
}

// These are the functions of `lzo_rs/exports/vectors.c`. `begin` is safe in any context, because it
// first asks the kernel whether that context may use the vector registers.
#[cfg(lzo_rs_kernel)]
unsafe extern "C" {
    #[link_name = "lzo_rs_begin_avx2"]
    safe fn begin() -> bool;
    #[link_name = "lzo_rs_end_avx2"]
    fn end();
}

#[cfg(not(lzo_rs_kernel))]
#[inline]
fn begin() -> bool {
    cpufeatures::new!(avx2, "avx2");
    avx2::get()
}

/// # Safety
///
/// There is nothing to end outside a kernel, so any call is safe.
#[cfg(not(lzo_rs_kernel))]
#[inline]
unsafe fn end() {}
