// SPDX-License-Identifier: GPL-2.0

//! The counters of `counters.c`.

// SAFETY: These take any values, in any context.
unsafe extern "C" {
    /// For a module's `init`.
    #[allow(dead_code)]
    pub(crate) safe fn lzo_rs_start_counting();
    /// `bytes` is the size of the data that is not compressed.
    pub(super) safe fn lzo_rs_count_call(decoded: bool, bytes: usize);
}
