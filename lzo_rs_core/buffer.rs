// SPDX-License-Identifier: GPL-2.0

//! The codec's only `unsafe`: views of the three buffers that a caller lends it.
//!
//! Every safe method checks its own bounds, so no mistake elsewhere can reach outside a buffer or
//! read an uninitialised byte.

use core::{marker::PhantomData, mem, mem::MaybeUninit, ptr, slice};

/// The widest load or store: the kernel does not allow vector registers.
pub(super) const WORD: usize = 8;

/// Bytes to encode or decode, which someone else may be writing meanwhile.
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
    #[inline]
    pub unsafe fn from_raw_parts(start: *const u8, len: usize) -> Self {
        // INVARIANT: By the safety requirements.
        Self {
            start,
            len,
            lifetime: PhantomData,
        }
    }

    #[inline(always)]
    pub(super) fn len(self) -> usize {
        self.len
    }

    /// The `size` bytes from `at`. Reads at fixed places within them need no check at run time.
    #[inline(always)]
    pub(super) fn window(self, at: usize, size: usize) -> Option<Self> {
        // SAFETY: They lie within `self`, so its invariant covers them.
        fits(at, size, self.len).then(|| unsafe { Self::from_raw_parts(self.start.add(at), size) })
    }

    /// The bytes after the first `count`.
    #[inline(always)]
    pub(super) fn after(self, count: usize) -> Option<Self> {
        let len = self.len.checked_sub(count)?;
        // SAFETY: They lie within `self`, so its invariant covers them. An offset of 0 is valid
        // for any pointer.
        Some(unsafe { Self::from_raw_parts(self.start.add(count), len) })
    }

    /// Volatile, so that a value cannot change between being tested and being used.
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
    pub(super) fn byte(self, at: usize) -> Option<u8> {
        self.read(at)
    }

    /// The two bytes from `at`, the first of them lowest.
    #[inline(always)]
    pub(super) fn pair(self, at: usize) -> Option<u16> {
        self.read(at).map(u16::from_le)
    }

    /// The four bytes from `at`, the first of them lowest.
    #[inline(always)]
    pub(super) fn quad(self, at: usize) -> Option<u32> {
        self.read(at).map(u32::from_le)
    }

    /// The `N` words from `at`, the first byte of each lowest.
    #[inline(always)]
    pub(super) fn words<const N: usize>(self, at: usize) -> Option<[u64; N]> {
        let window = self.window(at, N * WORD)?;
        let mut words = [0; N];
        for (index, word) in words.iter_mut().enumerate() {
            *word = u64::from_le(window.read(index * WORD)?);
        }
        Some(words)
    }
}

trait Integer: Copy {}
impl Integer for u8 {}
impl Integer for u16 {}
impl Integer for u32 {}
impl Integer for u64 {}

/// Whether `size` bytes from `at` lie within `len`; never for a `size` of 0. In a loop this is one
/// comparison.
#[inline(always)]
fn fits(at: usize, size: usize, len: usize) -> bool {
    at < len.saturating_sub(size.wrapping_sub(1))
}

/// A destination that fills from its start.
///
/// The methods that append return whether they did. When they refuse, nothing has changed.
///
/// # Invariants
///
/// `start` is valid for reads and writes of `capacity` bytes for `'a`, and nothing else uses them.
/// `len <= capacity`, and the first `len` bytes are initialised. If all `capacity` bytes were
/// initialised at first, they remain so.
pub(super) struct Output<'a> {
    start: *mut u8,
    len: usize,
    capacity: usize,
    lifetime: PhantomData<&'a mut [u8]>,
}

impl<'a> Output<'a> {
    #[inline(always)]
    pub(super) fn new(bytes: &'a mut [u8]) -> Self {
        // SAFETY: `MaybeUninit<u8>` has the layout of `u8`, and by the type invariants an `Output`
        // leaves initialised memory initialised.
        Self::uninit(unsafe { &mut *(ptr::from_mut(bytes) as *mut [MaybeUninit<u8>]) })
    }

    #[inline(always)]
    pub(super) fn uninit(bytes: &'a mut [MaybeUninit<u8>]) -> Self {
        // INVARIANT: The slice is borrowed exclusively for `'a`, and `len` is 0.
        Self {
            start: bytes.as_mut_ptr().cast(),
            len: 0,
            capacity: bytes.len(),
            lifetime: PhantomData,
        }
    }

    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub(super) fn room(&self) -> usize {
        self.capacity.wrapping_sub(self.len)
    }

    /// Moves the destination out, and leaves one without room.
    #[inline(always)]
    pub(super) fn take(&mut self) -> Self {
        mem::replace(self, Self::uninit(&mut []))
    }

    /// The bytes so far.
    #[inline(always)]
    pub(super) fn written(&mut self) -> &mut [u8] {
        // SAFETY: By the type invariants the first `len` bytes are initialised and ours alone.
        unsafe { slice::from_raw_parts_mut(self.start, self.len) }
    }

    /// Appends the first `len` bytes of `block`. It stores all `N`, so it needs room for them.
    #[inline(always)]
    pub(super) fn push<const N: usize>(&mut self, block: [u8; N], len: usize) -> bool {
        if len > N || !fits(self.len, N, self.capacity) {
            return false;
        }
        // SAFETY: `N` bytes from `self.len` are within the capacity, and need no alignment.
        unsafe { self.start.add(self.len).cast::<[u8; N]>().write(block) };
        // INVARIANT: `len <= N` more bytes are initialised.
        self.len = self.len.wrapping_add(len);
        true
    }

    /// Appends `len` bytes from `distance` back, which must be at least `STEP`. It moves `N` bytes,
    /// `STEP` at a time, so it needs room for them.
    #[inline(always)]
    pub(super) fn repeat<const N: usize, const STEP: usize>(
        &mut self,
        distance: usize,
        len: usize,
    ) -> bool {
        const { assert!(N.next_multiple_of(STEP) == N) };
        if distance > self.len || distance < STEP || len > N || !fits(self.len, N, self.capacity) {
            return false;
        }
        // SAFETY: `N` bytes from `self.len` are within the capacity, and so are `N` bytes from
        // `distance <= self.len` before it. The two ranges of a step are `distance >= STEP` apart.
        unsafe {
            let to = self.start.add(self.len);
            let from = to.sub(distance);
            for offset in (0..N / STEP).map(|step| step * STEP) {
                ptr::copy_nonoverlapping(from.add(offset), to.add(offset), STEP);
            }
        }
        // INVARIANT: Each step copied initialised bytes, so `N >= len` more are initialised.
        self.len = self.len.wrapping_add(len);
        true
    }

    /// Appends `len` bytes from `distance` back, which must be at least `len`, and then the first
    /// `count` bytes of `block`. It moves `N` and `M` bytes, after one check of the room for both.
    #[inline(always)]
    pub(super) fn repeat_then_push<const N: usize, const M: usize>(
        &mut self,
        distance: usize,
        len: usize,
        block: [u8; M],
        count: usize,
    ) -> bool {
        if distance > self.len
            || len > distance
            || len > N
            || count > M
            || !fits(self.len, const { N + M }, self.capacity)
        {
            return false;
        }
        // SAFETY: `N + M` bytes from `self.len` are within the capacity, which covers both stores
        // as `len <= N`, and so are `N` bytes from `distance <= self.len` before it. `copy` allows
        // overlap and uninitialised bytes.
        unsafe {
            let to = self.start.add(self.len);
            ptr::copy(to.sub(distance), to, N);
            to.add(len).cast::<[u8; M]>().write(block);
        }
        // INVARIANT: As `len <= distance`, the first `len` bytes came from initialised ones, and
        // `count <= M` follow. The rest came from this buffer, so none became uninitialised in a
        // buffer that had none.
        self.len = self.len.wrapping_add(len).wrapping_add(count);
        true
    }
}

/// The encoder's scratch space. What it holds between calls does not matter.
///
/// It is [`WorkMemory::SIZE`] bytes that need neither alignment nor initialisation, so any such
/// buffer may be cast to it.
#[repr(transparent)]
pub struct WorkMemory(MaybeUninit<[u8; WorkMemory::SIZE]>);

impl WorkMemory {
    /// The size in bytes, as the kernel's `LZO1X_1_MEM_COMPRESS`.
    pub const SIZE: usize = 16384;

    /// Makes scratch space. It is too large for a kernel stack.
    #[inline]
    pub const fn new() -> Self {
        Self(MaybeUninit::uninit())
    }

    /// Clears only as much as a table of `N` pairs of bytes needs, and returns that table.
    #[inline(always)]
    pub(super) fn zeroed<const N: usize>(&mut self) -> &mut [[u8; 2]; N] {
        const { assert!(2 * N <= Self::SIZE) };
        let table = self.0.as_mut_ptr().cast::<[[u8; 2]; N]>();
        // SAFETY: The table fits by the assertion, needs no alignment, and is initialised before
        // it is borrowed.
        unsafe {
            table.write_bytes(0, 1);
            &mut *table
        }
    }
}

impl Default for WorkMemory {
    #[inline]
    fn default() -> Self {
        Self::new()
    }
}
