// SPDX-License-Identifier: GPL-2.0

//! Buffers that touch a guard page, so that a stray access crashes.

use std::{ptr, slice};

/// A multiple of every page size.
const GUARD: usize = 64 << 10;

/// Which end of a buffer touches a guard page.
#[derive(Clone, Copy)]
pub enum Edge {
    Start,
    End,
}

/// Memory between two guard pages.
///
/// # Invariants
///
/// `mapping` is `size + 2 * GUARD` mapped bytes, of which the middle `size` are accessible.
pub struct Guarded {
    mapping: *mut u8,
    size: usize,
}

impl Guarded {
    fn new(len: usize) -> Self {
        let size = len.max(GUARD).next_power_of_two();
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
        // SAFETY: A new anonymous mapping disturbs nothing.
        let mapping = unsafe { libc::mmap(ptr::null_mut(), size + 2 * GUARD, 0, flags, -1, 0) };
        assert_ne!(mapping, libc::MAP_FAILED, "cannot map {size} bytes");
        let access = libc::PROT_READ | libc::PROT_WRITE;
        // SAFETY: The range lies within the new mapping.
        let status = unsafe { libc::mprotect(mapping.add(GUARD), size, access) };
        assert_eq!(status, 0, "cannot unprotect {size} bytes");
        Self {
            mapping: mapping.cast(),
            size,
        }
    }

    /// A buffer with whatever an earlier use left in it.
    pub fn buffer(&mut self, len: usize, edge: Edge) -> &mut [u8] {
        if len > self.size {
            *self = Self::new(len);
        }
        let offset = match edge {
            Edge::Start => GUARD,
            Edge::End => GUARD + self.size - len,
        };
        // SAFETY: The range is accessible by the type invariants, and borrowed from `self`.
        unsafe { slice::from_raw_parts_mut(self.mapping.add(offset), len) }
    }

    pub fn filled(&mut self, len: usize, edge: Edge, byte: u8) -> &mut [u8] {
        let buffer = self.buffer(len, edge);
        // SAFETY: The buffer has `len` bytes. Unlike `fill`, this is fast in an unoptimised build.
        unsafe { buffer.as_mut_ptr().write_bytes(byte, len) };
        buffer
    }

    pub fn copy_of(&mut self, bytes: &[u8], edge: Edge) -> &[u8] {
        let buffer = self.buffer(bytes.len(), edge);
        buffer.copy_from_slice(bytes);
        buffer
    }
}

impl Default for Guarded {
    fn default() -> Self {
        Self::new(0)
    }
}

impl Drop for Guarded {
    fn drop(&mut self) {
        // SAFETY: This is the whole mapping, and no buffer outlives `self`.
        unsafe { libc::munmap(self.mapping.cast(), self.size + 2 * GUARD) };
    }
}
