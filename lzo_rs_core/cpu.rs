// SPDX-License-Identifier: GPL-2.0

//! All that differs between processors: how many bytes to move or compare at once.
//!
//! No result depends on it. `--cfg lzo_rs_unit="1"` or `"4"` overrides the choice, so that a
//! 64-bit machine can test every way.

#![forbid(unsafe_code)]

/// The widest load or store: the kernel does not allow vector registers.
#[cfg(any(target_pointer_width = "32", lzo_rs_unit = "4"))]
pub(super) type Word = u32;
/// The widest load or store: the kernel does not allow vector registers.
#[cfg(not(any(target_pointer_width = "32", lzo_rs_unit = "4")))]
pub(super) type Word = u64;

pub(super) const WORD: usize = size_of::<Word>();

/// Whether a word at any address is one quick access. Elsewhere the compiler assembles it from
/// bytes, and it is quicker to work on those.
pub(super) const WORDWISE: bool = if cfg!(lzo_rs_unit = "1") {
    false
} else if cfg!(CONFIG_RUST) {
    cfg!(CONFIG_HAVE_EFFICIENT_UNALIGNED_ACCESS)
} else {
    !cfg!(any(
        target_arch = "mips",
        target_arch = "mips64",
        target_arch = "riscv32",
        target_arch = "riscv64",
        target_arch = "sparc64",
    ))
};

/// The bytes that one load and one store copy.
pub(super) const UNIT: usize = if WORDWISE { WORD } else { 1 };

/// The bytes to copy whatever a length is. That saves a mispredicted branch for most lengths, and
/// costs a load and a store for each unit.
pub(super) const BLOCK: usize = if WORDWISE { 4 * WORD } else { 8 };
