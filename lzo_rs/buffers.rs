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
    /// Borrows the buffers for encoding, unless they overlap.
    ///
    /// # Safety
    ///
    /// For `'a`, `src` must be valid for reads of `src_len` initialised bytes, and `dst` for reads
    /// and writes of `dst_len` bytes that nothing else uses.
    #[inline(always)]
    pub(crate) unsafe fn for_encoding<'a>(self) -> Option<(Source<'a>, &'a mut [MaybeUninit<u8>])> {
        // SAFETY: By the safety requirements.
        let dst = unsafe { self.destination() }?;
        // SAFETY: By the safety requirements, and `dst` does not cover the source.
        let src = unsafe { Source::from_raw_parts(self.src, self.src_len) };
        Some((src, dst))
    }

    /// Borrows the buffers for decoding, unless they overlap.
    ///
    /// # Safety
    ///
    /// As for [`Self::for_encoding`], and the source must not change for `'a`.
    #[inline(always)]
    pub(crate) unsafe fn for_decoding<'a>(self) -> Option<(&'a [u8], &'a mut [MaybeUninit<u8>])> {
        // SAFETY: By the safety requirements.
        let dst = unsafe { self.destination() }?;
        if self.src_len == 0 {
            return Some((&[], dst));
        }
        // SAFETY: By the safety requirements; being valid for a read, `src` is not null.
        let src = unsafe { slice::from_raw_parts(self.src, self.src_len) };
        Some((src, dst))
    }

    /// # Safety
    ///
    /// As for [`Self::for_encoding`].
    #[inline(always)]
    unsafe fn destination<'a>(&self) -> Option<&'a mut [MaybeUninit<u8>]> {
        if self.dst_len == 0 {
            return Some(&mut []);
        }
        let (src, dst) = (self.src.addr(), self.dst.addr());
        let overlap = src.wrapping_sub(dst) < self.dst_len || dst.wrapping_sub(src) < self.src_len;
        if overlap && self.src_len != 0 {
            return None;
        }
        // SAFETY: By the safety requirements; being valid for a write, `dst` is not null, and it
        // does not overlap the source.
        Some(unsafe { slice::from_raw_parts_mut(self.dst.cast(), self.dst_len) })
    }
}
