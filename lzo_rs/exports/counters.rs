// SPDX-License-Identifier: GPL-2.0

//! The counters of `counters.c`.

// SAFETY: `lzo_rs_count_call` takes any values, in any context.
unsafe extern "C" {
    /// # Safety
    ///
    /// It must be called only once, because it resets state that `lzo_rs_count_call` uses.
    #[allow(dead_code)]
    pub(crate) fn lzo_rs_start_counting();
    /// `bytes` is the uncompressed size.
    pub(super) safe fn lzo_rs_count_call(decoded: bool, bytes: usize);
}
