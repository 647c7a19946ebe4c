// SPDX-License-Identifier: GPL-2.0

//! The output buffer.

use super::cpu::{Word, AVOID_RECENT_STORES, WORD, WORDWISE};
use super::exact::Exact;
use super::hint::{keep_apart, seldom};
use super::{fits, prefetch, Source};
use core::{marker::PhantomData, mem, mem::MaybeUninit, ptr};

/// Returns `false` from the enclosing function unless every condition holds. Each condition gets
/// its own branch: a branch that is not taken costs less than the arithmetic to combine them.
macro_rules! require {
    ($($condition:expr),+) => {$(
        if !$condition {
            seldom();
            return false;
        }
        keep_apart();
    )+};
}

/// An output buffer. It need not be initialised, and in the kernel something else may write to it
/// during a call.
///
/// A `&mut [u8]` would promise the compiler that nothing else writes to it, and the kernel cannot
/// promise that of a page under direct I/O.
//
// # Invariants
//
// `start` is valid for reads and writes of `capacity` bytes for `'a`, and no reference covers them.
// `len <= capacity`, and the first `len` bytes are initialised. If all `capacity` bytes were
// initialised at first, they remain so.
#[derive(Debug)]
pub struct Destination<'a> {
    start: *mut u8,
    len: usize,
    capacity: usize,
    lifetime: PhantomData<&'a mut [u8]>,
}

// The buffer fills from its start. Each method that appends returns whether it succeeded, and
// changes nothing if it fails.
impl<'a> Destination<'a> {
    /// Views a slice.
    #[inline]
    pub fn new(bytes: &'a mut [u8]) -> Self {
        // SAFETY: The slice is borrowed exclusively for `'a`, and stays initialised by the type
        // invariants.
        unsafe { Self::from_raw_parts(bytes.as_mut_ptr(), bytes.len()) }
    }

    /// Views a slice that need not be initialised.
    #[inline]
    pub fn uninit(bytes: &'a mut [MaybeUninit<u8>]) -> Self {
        // SAFETY: The slice is borrowed exclusively for `'a`.
        unsafe { Self::from_raw_parts(bytes.as_mut_ptr().cast(), bytes.len()) }
    }

    /// Views memory that something else may write to during a call. If that happens, the buffer's
    /// contents are unspecified but the call's return value is unaffected, because no byte that is
    /// read back decides an address or a branch.
    ///
    /// # Safety
    ///
    /// For `'a`, `start` must be valid for reads and writes of `capacity` bytes. No reference may
    /// cover those bytes, and nor may the [`Source`] of the same call. If `capacity` is 0, `start`
    /// may be anything.
    ///
    /// Something else may write to the bytes only in the Linux kernel. Unlike a `Source`, this type
    /// uses plain accesses such as `ptr::copy`, so a concurrent write is a data race even under the
    /// kernel's memory model. It makes the assumption that the kernel's C code makes of `memcpy` on
    /// such a page: the compiler emits only loads and stores within the given ranges, so the race
    /// affects only the values of those bytes.
    #[inline]
    pub unsafe fn from_raw_parts(start: *mut u8, capacity: usize) -> Self {
        // INVARIANT: The caller vouches for the `capacity` bytes, and `len` is 0.
        Self {
            start,
            len: 0,
            capacity,
            lifetime: PhantomData,
        }
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub(crate) fn room(&self) -> usize {
        self.capacity.minus(self.len)
    }

    /// Prefetches the first page of the buffer.
    #[inline(always)]
    pub(crate) fn prefetch(&self) {
        prefetch(self.start, self.capacity);
    }

    /// The number of bytes written, if this buffer begins at `start`. Otherwise it is 0.
    #[cfg(any(lzo_rs_kernel, test))]
    #[inline(always)]
    pub(crate) fn len_from(&self, start: *mut u8) -> usize {
        if self.start == start {
            self.len
        } else {
            0
        }
    }

    /// Lets `fill` work on a local copy, which the compiler can keep in registers.
    #[inline(always)]
    pub(crate) fn in_registers<R>(&mut self, fill: impl FnOnce(&mut Self) -> R) -> R {
        let mut copy = mem::replace(self, Self::new(&mut []));
        let result = fill(&mut copy);
        *self = copy;
        result
    }

    /// Starts again from the first byte.
    #[inline(always)]
    pub(crate) fn clear(&mut self) {
        self.len = 0;
    }

    /// The bytes written so far.
    #[inline(always)]
    pub(crate) fn written(&self) -> Source<'_> {
        // SAFETY: By the type invariants the first `len` bytes are initialised, and no `&mut`
        // covers them.
        unsafe { Source::from_raw_parts(self.start, self.len) }
    }

    /// Sets `bits` in the byte that is `back` bytes before the end, if there is one. A `back` of 1
    /// is the last byte written.
    #[inline(always)]
    pub(crate) fn set_bits(&mut self, back: usize, bits: u8) {
        if back == 0 || back > self.len {
            return seldom();
        }
        // SAFETY: It is among the first `len` bytes, which are initialised and writable.
        unsafe {
            let place = self.start.add(self.len).sub(back);
            place.write(place.read_volatile() | bits);
        }
    }

    /// Appends the first `len` bytes of `block`. It stores all `N` bytes, so all must fit.
    #[inline(always)]
    #[must_use]
    pub(crate) fn push<const N: usize>(&mut self, block: [u8; N], len: usize) -> bool {
        if len > N {
            return false;
        }
        // `fits` compares with a limit that the compiler computes once, if it has a free register
        // to keep it in.
        require!(if WORDWISE {
            fits(self.len, N, self.capacity)
        } else {
            self.room() >= N
        });
        // SAFETY: `N` bytes from `self.len` are within the capacity.
        unsafe { store(self.start.add(self.len), block) };
        // INVARIANT: `len <= N` more bytes are initialised.
        self.len = self.len.plus(len);
        true
    }

    /// Appends `len` zeros, with `memset`.
    #[inline(always)]
    #[must_use]
    pub(crate) fn push_zeros(&mut self, len: usize) -> bool {
        require!(len <= self.room());
        // SAFETY: `len` bytes from `self.len` are within the capacity. If the capacity is 0, then
        // so is `len`, and any pointer is valid.
        unsafe { self.start.add(self.len).write_bytes(0, len) };
        // INVARIANT: `len` more bytes are initialised.
        self.len = self.len.plus(len);
        true
    }

    /// Appends `len` bytes from `distance` back. `distance` must be at least `STEP`. It copies `N`
    /// bytes, `STEP` at a time, so all `N` must fit.
    #[inline(always)]
    #[must_use]
    pub(crate) fn repeat<const N: usize, const STEP: usize>(
        &mut self,
        distance: usize,
        len: usize,
    ) -> bool {
        const { assert!(N % STEP == 0) };
        require!(distance <= self.len, distance >= STEP, len <= N);
        require!(fits(self.len, N, self.capacity));
        // SAFETY: `N` bytes from `self.len` are within the capacity, and `distance <= self.len`.
        unsafe { copy_forwards::<N, STEP>(self.start.add(self.len), distance) };
        // INVARIANT: As `distance >= STEP`, each step copied initialised bytes, so `N >= len` more
        // are initialised.
        self.len = self.len.plus(len);
        true
    }

    /// Appends `len` bytes from `distance` back, and then the first `count` bytes of `block`. It
    /// always copies `N` and `M` bytes respectively, after a single check that both fit.
    ///
    /// `distance` must be at least `len` if the copy is in words, and at least 1 if it is in bytes.
    #[inline(always)]
    #[must_use]
    pub(crate) fn repeat_then_push<const N: usize, const M: usize>(
        &mut self,
        distance: usize,
        len: usize,
        block: [u8; M],
        count: usize,
    ) -> bool {
        let in_words = WORDWISE && N % WORD == 0;
        require!(len <= N, distance >= if in_words { len } else { 1 });
        require!(distance <= self.len, count <= M);
        require!(fits(self.len, const { N + M }, self.capacity));
        // SAFETY: `N + M` bytes from `self.len` are within the capacity, and they cover both stores
        // because `len <= N`. The `N` bytes read from `distance` back are within it because
        // `distance <= self.len`, and so are `N` bytes from `self.start`. Each copy allows overlap
        // and uninitialised bytes.
        unsafe {
            let to = self.start.add(self.len);
            match in_words {
                true if AVOID_RECENT_STORES && N == 4 * WORD => {
                    let from = to.sub(distance);
                    // The bytes after a short match's source are often what the last instruction
                    // stored, and loading them would wait for that store. Their values do not
                    // matter, so take them from the start of the buffer instead.
                    let rest = if len > WORD { from } else { self.start };
                    copy_four_words(to, from, rest);
                }
                true if WORD == 8 => ptr::copy(to.sub(distance), to, N),
                true => copy_forwards::<N, WORD>(to, distance),
                false => copy_forwards::<N, 1>(to, distance),
            }
            store(to.add(len), block);
        }
        // INVARIANT: The first `len` new bytes were copied from initialised ones: either all from
        // before `to`, or one at a time from bytes already written. `count <= M` bytes of `block`
        // follow them. The excess came from `block` or from this buffer, so a buffer that was fully
        // initialised remains so.
        self.len = self.len.plus(len).plus(count);
        true
    }
}

/// # Safety
///
/// The `N` bytes from `to` must be valid for writes. They need no alignment.
#[inline(always)]
unsafe fn store<const N: usize>(to: *mut u8, block: [u8; N]) {
    if WORDWISE {
        // SAFETY: The `N` bytes from `to` are writable, and an array of bytes needs no alignment.
        return unsafe { to.cast::<[u8; N]>().write(block) };
    }
    // Given a single store, the compiler would pack the bytes into a word, only to take it apart
    // again.
    #[allow(clippy::needless_range_loop)]
    for offset in 0..N {
        // SAFETY: `offset < N`, and the `N` bytes from `to` are writable.
        unsafe { to.add(offset).write(block[offset]) };
    }
}

/// Copies `N` bytes, rounded down to a multiple of `STEP`, from `distance` before `to`. They need
/// not be initialised.
///
/// # Safety
///
/// The `distance` bytes before `to` and the `N` from it must be valid for reads and writes.
#[inline(always)]
unsafe fn copy_forwards<const N: usize, const STEP: usize>(to: *mut u8, distance: usize) {
    for offset in (0..N / STEP).map(|step| step * STEP) {
        // SAFETY: Both ranges lie within those of the safety requirements. `copy` allows overlap.
        unsafe { ptr::copy(to.sub(distance).add(offset), to.add(offset), STEP) };
    }
}

/// Copies word 0 from `first`, and words 1 to 3 from the same offsets in `rest`. They need not be
/// initialised.
///
/// Unlike `ptr::copy`, it compiles to stores in ascending order, so the match's own bytes are
/// stored before the excess.
///
/// # Safety
///
/// Four words from `to` must be valid for writes, and four from `first` and from `rest` for reads.
#[inline(always)]
unsafe fn copy_four_words(to: *mut u8, first: *const u8, rest: *const u8) {
    type AnyWord = MaybeUninit<Word>;

    // SAFETY: Each index is below 4, and an `AnyWord` needs no value.
    let read =
        |from: *const u8, index| unsafe { from.cast::<AnyWord>().add(index).read_unaligned() };
    let words = [read(first, 0), read(rest, 1), read(rest, 2), read(rest, 3)];
    for (index, word) in words.into_iter().enumerate() {
        // SAFETY: The index is below 4.
        unsafe { to.cast::<AnyWord>().add(index).write_unaligned(word) };
    }
}
