// SPDX-License-Identifier: GPL-2.0

//! The function of `vectors.c` that a module's `init` calls.

// SAFETY: It only stores a flag, and the same value each time.
unsafe extern "C" {
    /// Lets the decoder use AVX2 from now on, if the processor has it.
    #[allow(dead_code)]
    pub(crate) safe fn lzo_rs_detect_avx2();
}
