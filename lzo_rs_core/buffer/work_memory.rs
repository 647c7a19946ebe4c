// SPDX-License-Identifier: GPL-2.0

//! The memory in which the encoder keeps its table.

use super::cpu::WORDWISE;
use core::{hint::assert_unchecked, mem::MaybeUninit};

/// The encoder's scratch space. What it holds between calls does not matter.
///
/// It is [`WorkMemory::SIZE`] bytes that need neither alignment nor initialisation, so any such
/// buffer may be cast to it.
#[repr(transparent)]
pub struct WorkMemory(MaybeUninit<[u8; WorkMemory::SIZE]>);

impl WorkMemory {
    /// The size in bytes. It equals the kernel's `LZO1X_1_MEM_COMPRESS`.
    pub const SIZE: usize = 16384;

    /// Makes scratch space. It is too large for a kernel stack.
    #[inline]
    pub const fn new() -> Self {
        Self(MaybeUninit::uninit())
    }

    /// Returns a zeroed table of `N` two-byte entries. The rest of the memory is not cleared.
    #[inline(always)]
    pub(crate) fn zeroed<const N: usize>(&mut self) -> &mut [[u8; 2]; N] {
        const { assert!(2 * N <= Self::SIZE) };
        let start = self.0.as_mut_ptr().cast::<u8>();
        // If unaligned access is slow and the table leaves a byte spare, start it at an even
        // address, so that each entry takes one access.
        let aligned = !WORDWISE && 2 * N < Self::SIZE;
        let table = start
            .wrapping_add(start.addr() & usize::from(aligned))
            .cast::<[[u8; 2]; N]>();
        // SAFETY: The assertion shows that the table fits. It moves by a byte only if `aligned`, in
        // which case a byte is spare and the resulting address is even. Its type needs no
        // alignment, and it is initialised before it is borrowed.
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
