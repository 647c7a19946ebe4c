// SPDX-License-Identifier: GPL-2.0

//! Assumptions that the codec does not check in a kernel, where a panic would be a BUG.
//!
//! Tests and fuzzers build with debug assertions, and so check every assumption. Memory safety
//! depends on none of them, because the buffer types check their own bounds.

#![forbid(unsafe_code)]

/// Asserts what an earlier check has ensured, for example that an append fitted in the output.
#[inline(always)]
#[cfg_attr(all(debug_assertions, not(lzo_rs_kernel)), track_caller)]
pub(super) fn ensured(holds: bool) {
    if cfg!(not(lzo_rs_kernel)) {
        debug_assert!(holds);
    }
}

/// Arithmetic that cannot overflow, for places where the compiler cannot prove that. `+` would
/// compile to a possible panic, and `wrapping_add` would hide a mistake from the tests.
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
