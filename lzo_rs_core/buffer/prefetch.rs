// SPDX-License-Identifier: GPL-2.0

//! Asks the processor for memory before it is needed.
//!
//! In a page fault the data is not in any cache, and often the codec's own code is not either.
//! Without prefetching, the processor would wait for one cache line after another. The gain was
//! measured on x86-64. On other processors, and outside a kernel, these functions do nothing.

/// Prefetches `len` bytes from `start`, but at most 4 KiB. The address need not be valid.
#[cfg(all(lzo_rs_kernel, target_arch = "x86_64"))]
#[inline(always)]
pub(crate) fn prefetch(start: *const u8, len: usize) {
    // The loop is assembly because the compiler would unroll a Rust loop, making more code to load.
    // SAFETY: A prefetch cannot fault, and changes no value that a program can see.
    unsafe {
        core::arch::asm!(
            "2: prefetcht0 [{address}]",
            "prefetcht0 [{address} + 64]",
            "prefetcht0 [{address} + 128]",
            "prefetcht0 [{address} + 192]",
            "add {address}, 256",
            "sub {left}, 256",
            "ja 2b",
            address = inout(reg) start => _,
            left = inout(reg) len.min(4096) => _,
            options(nostack, readonly),
        );
    }
}

/// Prefetches the `len` bytes of machine code that follow the place where it is called.
///
/// It reads the instruction pointer, because taking a function's address would make that function a
/// valid target for indirect jumps.
#[cfg(all(lzo_rs_kernel, target_arch = "x86_64"))]
#[inline(always)]
pub(crate) fn prefetch_code(len: usize) {
    let here: *const u8;
    // SAFETY: It only copies the instruction pointer.
    unsafe {
        core::arch::asm!("lea {}, [rip]", out(reg) here, options(nomem, nostack, preserves_flags))
    };
    prefetch(here, len);
}

#[cfg(not(all(lzo_rs_kernel, target_arch = "x86_64")))]
#[inline(always)]
pub(crate) fn prefetch(_start: *const u8, _len: usize) {}

#[cfg(not(all(lzo_rs_kernel, target_arch = "x86_64")))]
#[inline(always)]
pub(crate) fn prefetch_code(_len: usize) {}
