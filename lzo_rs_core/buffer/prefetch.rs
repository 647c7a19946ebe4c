// SPDX-License-Identifier: GPL-2.0

//! Asks the processor for memory before it is needed.
//!
//! In a page fault the data is in no cache, and often the codec's own code is not either. The
//! processor would wait for one line of them after another. This pays on x86-64, where it was
//! measured, and does nothing on other processors or outside a kernel.

/// Starts to load the `len` bytes from `start`, or a page of them. Any address will do.
#[cfg(all(lzo_rs_kernel, target_arch = "x86_64"))]
#[inline(always)]
pub(crate) fn prefetch(start: *const u8, len: usize) {
    // The compiler would unroll a loop of its own, into more code to load.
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

/// Starts to load the `len` bytes of code that follow its caller.
///
/// It does not take a function's address, which would make that a target for indirect jumps.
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
