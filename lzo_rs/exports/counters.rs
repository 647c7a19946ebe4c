// SPDX-License-Identifier: GPL-2.0

//! The counters of `counters.c`.

// SAFETY: `lzo_rs_count_call` takes any values, in any context.
unsafe extern "C" {
    /// # Safety
    ///
    /// It must be called only once, as it resets what the counting calls use.
    #[allow(dead_code)]
    pub(crate) fn lzo_rs_start_counting();
    /// `bytes` is the size of the data that is not compressed.
    pub(super) safe fn lzo_rs_count_call(decoded: bool, bytes: usize);
}
