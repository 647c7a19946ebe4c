// SPDX-License-Identifier: GPL-2.0

//! Turns the pointers and lengths of a C caller into the codec's arguments.

use crate::lzo_rs_core::{Destination, Source};
use core::ffi::c_int;

pub(crate) const LZO_E_OK: c_int = 0;
/// For buffers that overlap, and for a level that does not exist.
pub(crate) const LZO_E_INVALID_ARGUMENT: c_int = -10;

/// A source and a destination as C passes them. An empty one may be null.
pub(crate) struct Pointers {
    pub(crate) src: *const u8,
    pub(crate) src_len: usize,
    pub(crate) dst: *mut u8,
    pub(crate) dst_len: usize,
}

impl Pointers {
    /// For a caller that passes the output's capacity by pointer, in the variable that will receive
    /// the result's length.
    ///
    /// # Safety
    ///
    /// `room` must be valid for reads.
    #[inline(always)]
    pub(super) unsafe fn with_room(
        src: *const u8,
        src_len: usize,
        dst: *mut u8,
        room: *const usize,
    ) -> Self {
        Self {
            src,
            src_len,
            dst,
            // SAFETY: The caller vouches that `room` can be read.
            dst_len: unsafe { room.read() },
        }
    }

    /// Calls `fill` with views of the buffers, unless they overlap. Returns its result and how many
    /// bytes it wrote. That count comes from the [`Destination`], so no mistake in `fill` can pass
    /// off stale memory as a result.
    ///
    /// # Safety
    ///
    /// During the call, `src` must be valid for reads of `src_len` initialised bytes, and `dst` for
    /// reads and writes of `dst_len` bytes. No Rust reference may cover either. Under direct I/O
    /// they may change meanwhile, through user space, a device or another call of this codec.
    #[inline(always)]
    pub(crate) unsafe fn lend<R>(
        self,
        fill: impl FnOnce(Source<'_>, &mut Destination<'_>) -> R,
    ) -> Option<(R, usize)> {
        if self.overlap() {
            return None;
        }
        // SAFETY: `dst` is valid for `dst_len` bytes until this returns, and `fill` cannot keep the
        // view. No reference covers it, and the test above shows that the source does not overlap
        // it.
        let mut dst = unsafe { Destination::from_raw_parts(self.dst, self.dst_len) };
        // SAFETY: `src` is readable for `src_len` bytes until this returns, and no `&mut` covers
        // it.
        let src = unsafe { Source::from_raw_parts(self.src, self.src_len) };
        let result = fill(src, &mut dst);
        Some((result, dst.len_from(self.dst)))
    }

    #[inline(always)]
    fn overlap(&self) -> bool {
        let (src, dst) = (self.src as usize, self.dst as usize);
        let meet = src.wrapping_sub(dst) < self.dst_len || dst.wrapping_sub(src) < self.src_len;
        meet && self.src_len != 0 && self.dst_len != 0
    }
}
