// SPDX-License-Identifier: GPL-2.0

//! All that differs between processors: how many bytes to move or compare at once, and what
//! follows from that.
//!
//! No result depends on it. So that x86-64 can test every way, `--cfg lzo_rs_unit="1"`, `"4"` or
//! `"8"` makes it work as RISC-V, 32-bit Arm or arm64 does.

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
} else if cfg!(lzo_rs_kernel) {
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

/// Whether to work out both sides of an unpredictable choice and select one, as between the two
/// short forms of match. With narrow units that takes so many instructions that a mispredicted
/// branch costs less.
pub(super) const BRANCH_FREE: bool = UNIT == 8;

/// Whether the core runs many instructions at once, so that waiting costs more than working.
const WIDE_CORE: bool = BRANCH_FREE && cfg!(all(target_arch = "x86_64", not(lzo_rs_unit = "8")));

/// Whether the decoder shifts each opcode out of a word that it loaded earlier. That takes more
/// instructions, but shortens the chain from one opcode to the next.
pub(super) const READ_AHEAD: bool = WIDE_CORE;

/// Whether the copy of a short match spends two instructions to keep clear of bytes that were only
/// just stored. The model of arm64 loses 4% by that.
pub(super) const AVOID_RECENT_STORES: bool = WIDE_CORE;

/// Whether the decoder has its planned loop, which needs AVX2.
pub(super) const PLANS: bool = WIDE_CORE;
