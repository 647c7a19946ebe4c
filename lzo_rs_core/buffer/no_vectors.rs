// SPDX-License-Identifier: GPL-2.0

//! Takes the place of `vectors.rs` on processors other than x86-64.

#![forbid(unsafe_code)]

use super::{Plan, Source};

/// An empty type, because these processors never have AVX2.
pub(crate) enum Avx2 {}

impl Avx2 {
    #[inline(always)]
    #[must_use]
    pub(crate) fn lend(_: impl FnOnce(&Self)) -> Option<()> {
        None
    }

    #[inline(always)]
    #[must_use]
    pub(crate) fn plan(&self, _: Source<'_>, _: &mut Plan) -> Option<()> {
        match *self {}
    }
}
