// SPDX-License-Identifier: GPL-2.0

//! A slip that a kernel would let pass fails a test.

use super::std::panic::catch_unwind;
use crate::exact::{ensured, Exact};

#[test]
fn a_false_assumption_is_noticed() {
    assert!(catch_unwind(|| ensured(false)).is_err());
    assert!(catch_unwind(|| usize::MAX.plus(1)).is_err());
    assert!(catch_unwind(|| 0.minus(1)).is_err());
    assert!(catch_unwind(|| usize::MAX.times(2)).is_err());
}
