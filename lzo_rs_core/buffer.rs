// SPDX-License-Identifier: GPL-2.0

//! The codec's only `unsafe`: views of the three buffers that a caller lends it.
//!
//! Every safe method checks its own bounds, so no mistake elsewhere can reach outside a buffer or
//! read an uninitialised byte.

use super::cpu::{Word, WORD, WORDWISE};
use super::seldom;
use core::hint::{assert_unchecked, black_box};
use core::{marker::PhantomData, mem, mem::MaybeUninit, ptr};

/// Returns `false` unless every condition holds.
///
/// `black_box` emits nothing. It keeps each check a branch of its own: the compiler would otherwise
/// merge them with arithmetic, which costs more than branches that are never taken.
macro_rules! require {
    ($($condition:expr),+) => {$(
        if !$condition {
            seldom();
            return false;
        }
        black_box(());
    )+};
}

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
    pub(crate) fn len(self) -> usize {
        self.len
    }

    /// The `size` bytes from `at`. Reads at fixed places within them need no check at run time.
    #[inline(always)]
    pub(super) fn window(self, at: usize, size: usize) -> Option<Self> {
        if !fits(at, size, self.len) {
            seldom();
            return None;
        }
        // SAFETY: They lie within `self`, so its invariant covers them.
        Some(unsafe { Self::from_raw_parts(self.start.add(at), size) })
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

    /// The eight bytes from `at`, the first of them lowest.
    #[inline(always)]
    pub(super) fn octet(self, at: usize) -> Option<u64> {
        if WORD == 8 {
            return self.read(at).map(u64::from_le);
        }
        let window = self.window(at, 8)?;
        Some(u64::from(window.quad(0)?) | u64::from(window.quad(4)?) << 32)
    }

    /// The word at `at`, its first byte lowest.
    #[inline(always)]
    pub(super) fn word(self, at: usize) -> Option<Word> {
        self.read(at).map(Word::from_le)
    }

    /// The `N` bytes from `at`.
    #[inline(always)]
    pub(super) fn block<const N: usize>(self, at: usize) -> Option<[u8; N]> {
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

/// Whether `size` bytes from `at` lie within `len`; never for a `size` of 0. In a loop this is one
/// comparison.
#[inline(always)]
fn fits(at: usize, size: usize, len: usize) -> bool {
    at < len.saturating_sub(size.wrapping_sub(1))
}

/// Room for a result, which need not be initialised and which someone else may be writing
/// meanwhile.
///
/// A `&mut` would promise the compiler that nobody does, and the kernel cannot promise that of a
/// page under direct I/O.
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

// It fills from its start. The methods that append return whether they did, and when they refuse,
// nothing has changed.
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

    /// Views memory that may change while it is written. If it does, its bytes are unspecified,
    /// and the result is the same: no byte that is read back decides an address or a branch.
    ///
    /// # Safety
    ///
    /// For `'a`, `start` must be valid for reads and writes of `capacity` bytes that no reference
    /// and no [`Source`] covers. If `capacity` is 0, `start` may be anything.
    #[inline]
    pub unsafe fn from_raw_parts(start: *mut u8, capacity: usize) -> Self {
        // INVARIANT: By the safety requirements, and `len` is 0.
        Self {
            start,
            len: 0,
            capacity,
            lifetime: PhantomData,
        }
    }

    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub(crate) fn room(&self) -> usize {
        self.capacity.wrapping_sub(self.len)
    }

    /// Moves the destination out, and leaves one without room.
    #[inline(always)]
    pub(super) fn take(&mut self) -> Self {
        mem::replace(self, Self::new(&mut []))
    }

    /// The same room, from its start again.
    #[inline(always)]
    pub(super) fn afresh(&mut self) -> Destination<'_> {
        // INVARIANT: No byte counts as written any more, whatever the borrower does.
        self.len = 0;
        // SAFETY: By the type invariants, and `self` is borrowed exclusively meanwhile.
        unsafe { Destination::from_raw_parts(self.start, self.capacity) }
    }

    /// The bytes so far.
    #[inline(always)]
    pub(super) fn written(&self) -> Source<'_> {
        // SAFETY: By the type invariants the first `len` bytes are initialised, and no `&mut`
        // covers them.
        unsafe { Source::from_raw_parts(self.start, self.len) }
    }

    /// Sets `bits` in the byte that is `back` from the end, if there is one. The last is 1 back.
    #[inline(always)]
    pub(super) fn set_bits(&mut self, back: usize, bits: u8) {
        if back == 0 || back > self.len {
            return seldom();
        }
        // SAFETY: It is among the first `len` bytes, which are initialised and writable.
        unsafe {
            let place = self.start.add(self.len).sub(back);
            place.write(place.read_volatile() | bits);
        }
    }

    /// Appends the first `len` bytes of `block`. It stores all `N`, so it needs room for them.
    #[inline(always)]
    pub(super) fn push<const N: usize>(&mut self, block: [u8; N], len: usize) -> bool {
        if len > N {
            return false;
        }
        require!(fits(self.len, N, self.capacity));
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
        const { assert!(N % STEP == 0) };
        require!(distance <= self.len, distance >= STEP, len <= N);
        require!(fits(self.len, N, self.capacity));
        // SAFETY: `N` bytes from `self.len` are within the capacity, and `distance <= self.len`.
        unsafe { copy_forwards::<N, STEP>(self.start.add(self.len), distance) };
        // INVARIANT: As `distance >= STEP`, each step copied initialised bytes, so `N >= len` more
        // are initialised.
        self.len = self.len.wrapping_add(len);
        true
    }

    /// Appends `len` bytes from `distance` back, and then the first `count` bytes of `block`. It
    /// moves `N` and `M` bytes, after one check of the room for both.
    ///
    /// `distance` must be at least `len` where it copies words, and at least 1 elsewhere.
    #[inline(always)]
    pub(super) fn repeat_then_push<const N: usize, const M: usize>(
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
        // SAFETY: `N + M` bytes from `self.len` are within the capacity, which covers both stores
        // as `len <= N`, and `distance <= self.len`. `copy` allows overlap and uninitialised bytes.
        unsafe {
            let to = self.start.add(self.len);
            match in_words {
                true if WORD == 8 => ptr::copy(to.sub(distance), to, N),
                true => copy_forwards::<N, WORD>(to, distance),
                false => copy_forwards::<N, 1>(to, distance),
            }
            to.add(len).cast::<[u8; M]>().write(block);
        }
        // INVARIANT: The first `len` bytes came from initialised ones: from before `to`, or one by
        // one from just behind. `count <= M` follow. The rest came from this buffer, so none became
        // uninitialised in a buffer that had none.
        self.len = self.len.wrapping_add(len).wrapping_add(count);
        true
    }
}

/// Copies the whole `STEP`s of `N` bytes from `distance` before `to`. They need not be initialised.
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
        let start = self.0.as_mut_ptr().cast::<u8>();
        // Where there is a byte to spare, an even address makes each pair one access.
        let aligned = !WORDWISE && 2 * N < Self::SIZE;
        let table = start
            .wrapping_add(start.addr() & usize::from(aligned))
            .cast::<[[u8; 2]; N]>();
        // SAFETY: The table fits by the assertion, and moves by a byte only where one is spare. It
        // is then at an even address. It needs no alignment, and is initialised before it is
        // borrowed.
        unsafe {
            assert_unchecked(!aligned || table.addr() & 1 == 0);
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
