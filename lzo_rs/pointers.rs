// SPDX-License-Identifier: GPL-2.0

//! Turns the pointers and lengths of a C caller into the codec's arguments.

use crate::lzo_rs_core::{Destination, Source};

/// A source and a destination as C passes them. An empty one may be null.
pub(crate) struct Pointers {
    pub(crate) src: *const u8,
    pub(crate) src_len: usize,
    pub(crate) dst: *mut u8,
    pub(crate) dst_len: usize,
}

impl Pointers {
    /// Borrows the buffers, unless they overlap.
    ///
    /// # Safety
    ///
    /// For `'a`, `src` must be valid for reads of `src_len` initialised bytes, and `dst` for reads
    /// and writes of `dst_len` bytes that no other kernel code uses. User space may write to
    /// either under direct I/O.
    #[inline(always)]
    pub(crate) unsafe fn borrow<'a>(self) -> Option<(Source<'a>, Destination<'a>)> {
        if self.overlap() {
            return None;
        }
        // SAFETY: By the safety requirements, and the source does not cover it.
        let dst = unsafe { Destination::from_raw_parts(self.dst, self.dst_len) };
        // SAFETY: By the safety requirements.
        let src = unsafe { Source::from_raw_parts(self.src, self.src_len) };
        Some((src, dst))
    }

    #[inline(always)]
    fn overlap(&self) -> bool {
        let (src, dst) = (self.src as usize, self.dst as usize);
        let meet = src.wrapping_sub(dst) < self.dst_len || dst.wrapping_sub(src) < self.src_len;
        meet && self.src_len != 0 && self.dst_len != 0
    }
}
