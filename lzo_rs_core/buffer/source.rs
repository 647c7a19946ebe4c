// SPDX-License-Identifier: GPL-2.0

//! The bytes that the codec reads.

use super::cpu::{Word, WORD, WORDWISE};
use super::{fits, hint::seldom, prefetch};
use core::marker::PhantomData;

/// Bytes to encode or decode. In the kernel, something else may write to them during a call.
///
/// A slice would promise the compiler that they stay the same, and the kernel cannot promise that
/// of a page under direct I/O.
//
// # Invariants
//
// `start` is valid for reads of `len` initialised bytes for `'a`.
#[derive(Clone, Copy, Debug)]
pub struct Source<'a> {
    start: *const u8,
    len: usize,
    lifetime: PhantomData<&'a [u8]>,
}

impl<'a> Source<'a> {
    /// Views a slice.
    #[inline]
    pub fn new(bytes: &'a [u8]) -> Self {
        // SAFETY: A shared slice is readable for its lifetime.
        unsafe { Self::from_raw_parts(bytes.as_ptr(), bytes.len()) }
    }

    /// Views memory that may change while it is read. If it does, encoding still gives a valid
    /// stream of `len` unspecified bytes, and decoding gives unspecified bytes or an error.
    ///
    /// # Safety
    ///
    /// For `'a`, `start` must be valid for reads of `len` initialised bytes that no `&mut` covers.
    /// If `len` is 0, `start` may be anything.
    ///
    /// The bytes may change only in the Linux kernel, whose memory model treats a volatile read as
    /// a `READ_ONCE`. Anywhere else a concurrent write is a data race, and so is undefined
    /// behaviour.
    #[inline]
    pub unsafe fn from_raw_parts(start: *const u8, len: usize) -> Self {
        // INVARIANT: The caller vouches for the `len` bytes.
        Self {
            start,
            len,
            lifetime: PhantomData,
        }
    }

    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        self.len
    }

    #[cfg(all(target_arch = "x86_64", target_pointer_width = "64"))]
    #[inline(always)]
    pub(super) fn as_ptr(self) -> *const u8 {
        self.start
    }

    /// Prefetches the first page of the bytes.
    #[inline(always)]
    pub(crate) fn prefetch(self) {
        prefetch(self.start, self.len);
    }

    /// Prefetches the byte at `at` and those around it. `at` may be out of bounds.
    #[inline(always)]
    pub(crate) fn prefetch_at(self, at: usize) {
        prefetch(self.start.wrapping_add(at), 1);
    }

    /// A view of the `size` bytes from `at`. The compiler can drop the bounds checks of reads at
    /// constant offsets within it.
    #[inline(always)]
    pub(crate) fn window(self, at: usize, size: usize) -> Option<Self> {
        if !fits(at, size, self.len) {
            seldom();
            return None;
        }
        // SAFETY: They lie within `self`, so its invariant covers them.
        Some(unsafe { Self::from_raw_parts(self.start.add(at), size) })
    }

    /// The bytes after the first `count`.
    #[inline(always)]
    pub(crate) fn after(self, count: usize) -> Option<Self> {
        let len = self.len.checked_sub(count)?;
        // SAFETY: They lie within `self`, so its invariant covers them. An offset of 0 is valid
        // for any pointer.
        Some(unsafe { Self::from_raw_parts(self.start.add(count), len) })
    }

    /// The read is volatile, so the compiler cannot repeat it and use another value than it
    /// checked.
    #[inline(always)]
    fn read<T: Integer>(self, at: usize) -> Option<T> {
        #[repr(C, packed)]
        struct Unaligned<T>(T);

        let place = self
            .window(at, size_of::<T>())?
            .start
            .cast::<Unaligned<T>>();
        // SAFETY: The window's invariant makes its bytes readable. Any bytes are a valid integer,
        // and `Unaligned` needs no alignment.
        Some(unsafe { place.read_volatile() }.0)
    }

    #[inline(always)]
    pub(crate) fn byte(self, at: usize) -> Option<u8> {
        self.read(at)
    }

    /// The two bytes from `at`, as a little-endian number.
    #[inline(always)]
    pub(crate) fn pair(self, at: usize) -> Option<u16> {
        self.read(at).map(u16::from_le)
    }

    /// The four bytes from `at`, as a little-endian number.
    #[inline(always)]
    pub(crate) fn quad(self, at: usize) -> Option<u32> {
        self.read(at).map(u32::from_le)
    }

    /// The eight bytes from `at`, as a little-endian number.
    #[inline(always)]
    pub(crate) fn octet(self, at: usize) -> Option<u64> {
        if WORD == 8 {
            return self.read(at).map(u64::from_le);
        }
        let window = self.window(at, 8)?;
        Some(u64::from(window.quad(0)?) | u64::from(window.quad(4)?) << 32)
    }

    /// The word at `at`, as a little-endian number.
    #[inline(always)]
    pub(crate) fn word(self, at: usize) -> Option<Word> {
        self.read(at).map(Word::from_le)
    }

    /// The `N` bytes from `at`.
    #[inline(always)]
    pub(crate) fn block<const N: usize>(self, at: usize) -> Option<[u8; N]> {
        let window = self.window(at, N)?;
        let mut block = [0; N];
        if WORDWISE && N == 4 {
            block.copy_from_slice(&window.read::<u32>(0)?.to_ne_bytes());
        } else if WORDWISE && N % WORD == 0 {
            for (index, word) in block.chunks_exact_mut(WORD).enumerate() {
                word.copy_from_slice(&window.read::<Word>(index * WORD)?.to_ne_bytes());
            }
        } else {
            for (index, byte) in block.iter_mut().enumerate() {
                *byte = window.byte(index)?;
            }
        }
        Some(block)
    }
}

trait Integer: Copy {}
impl Integer for u8 {}
impl Integer for u16 {}
impl Integer for u32 {}
impl Integer for u64 {}
