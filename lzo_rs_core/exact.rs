// SPDX-License-Identifier: GPL-2.0

//! What the codec relies on without checking it in a kernel, where a panic would be a BUG.
//!
//! Tests and fuzzers build with debug assertions, and check all of it. Memory safety rests on none
//! of it, as the buffers check their own bounds.

#![forbid(unsafe_code)]

/// States what an earlier check has ensured, such as that an append found room.
#[inline(always)]
#[cfg_attr(all(debug_assertions, not(lzo_rs_kernel)), track_caller)]
pub(super) fn ensured(holds: bool) {
    if cfg!(not(lzo_rs_kernel)) {
        debug_assert!(holds);
    }
}

/// Arithmetic that does not overflow, where the compiler cannot prove so. `+` would leave a path
/// to a panic, and `wrapping_add` would hide a slip from the tests.
pub(super) trait Exact {
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
}

macro_rules! exact {
    ($name:ident, $checked:ident, $wrapping:ident) => {
        #[inline(always)]
        #[cfg_attr(all(debug_assertions, not(lzo_rs_kernel)), track_caller)]
        fn $name(self, other: Self) -> Self {
            ensured(self.$checked(other).is_some());
            self.$wrapping(other)
        }
    };
}

impl Exact for usize {
    exact!(plus, checked_add, wrapping_add);
    exact!(minus, checked_sub, wrapping_sub);
    exact!(times, checked_mul, wrapping_mul);
}
