// SPDX-License-Identifier: GPL-2.0

//! Hints to the compiler. They change the layout of the machine code, and never a result.

#![forbid(unsafe_code)]

/// Marks a branch as rare, so that the compiler spends its registers on the others.
#[cold]
#[inline]
pub(super) fn seldom() {}

/// Keeps the compiler from merging the branches or the loops on either side of it.
///
/// It compiles to no instruction. But the compiler must assume that it has side effects, and so
/// cannot move a later condition ahead of it.
#[inline(always)]
pub(super) fn keep_apart() {
    core::hint::black_box(());
}
