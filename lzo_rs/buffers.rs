// SPDX-License-Identifier: GPL-2.0

//! Turns the pointers and lengths of a C caller into the codec's arguments.

use crate::lzo_rs_core::Source;
use core::{mem::MaybeUninit, slice};

/// A source and a destination as C passes them. An empty one may be null.
pub(crate) struct Buffers {
    pub(crate) src: *const u8,
    pub(crate) src_len: usize,
    pub(crate) dst: *mut u8,
    pub(crate) dst_len: usize,
}

impl Buffers {
    /// Borrows the buffers, unless they overlap.
    ///
    /// # Safety
    ///
    /// For `'a`, `src` must be valid for reads of `src_len` initialised bytes, and `dst` for reads
    /// and writes of `dst_len` bytes that no other kernel code uses. User space may write to
    /// either under direct I/O: the source is read as volatile, and no byte that is read back from
    /// the destination decides an address, a length or a branch.
    #[inline(always)]
    pub(crate) unsafe fn borrow<'a>(self) -> Option<(Source<'a>, &'a mut [MaybeUninit<u8>])> {
        if self.overlap() {
            return None;
        }
        let dst = match self.dst_len {
            0 => &mut [],
            // SAFETY: By the safety requirements; being valid for a write, `dst` is not null.
            len => unsafe { slice::from_raw_parts_mut(self.dst.cast(), len) },
        };
        // SAFETY: By the safety requirements, and `dst` does not cover the source.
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
