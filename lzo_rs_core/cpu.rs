// SPDX-License-Identifier: GPL-2.0

//! The tuning that differs between processors: how many bytes to copy or compare at once, and the
//! choices that follow from that. Together these settings are a *copy strategy*.
//!
//! Every strategy gives the same results. To test them all on x86-64, `--cfg lzo_rs_unit="1"`,
//! `"4"` or `"8"` selects the strategy of RISC-V, 32-bit Arm or arm64 respectively.

#![forbid(unsafe_code)]

/// The widest load or store that copies use. Ordinary kernel code may not use vector registers.
#[cfg(any(target_pointer_width = "32", lzo_rs_unit = "4"))]
pub(super) type Word = u32;
/// The widest load or store that copies use. Ordinary kernel code may not use vector registers.
#[cfg(not(any(target_pointer_width = "32", lzo_rs_unit = "4")))]
pub(super) type Word = u64;

pub(super) const WORD: usize = size_of::<Word>();

/// Whether an unaligned word takes one fast access. If not, the compiler assembles each word from
/// bytes, and it is faster to work on the bytes directly.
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

/// The fixed number of bytes to copy for a short match or run, whatever its real length. This
/// avoids a mispredicted branch on the length, and costs a load and a store for each [`UNIT`].
pub(super) const BLOCK: usize = if WORDWISE { 4 * WORD } else { 8 };

/// Whether to compute both sides of an unpredictable choice, such as near or mid match, and select
/// one. With a narrow [`UNIT`] that takes so many instructions that a mispredicted branch costs
/// less.
pub(super) const BRANCH_FREE: bool = UNIT == 8;

/// Whether the core runs many instructions at once, so that extra instructions cost less than a
/// stall.
const WIDE_CORE: bool = BRANCH_FREE && cfg!(all(target_arch = "x86_64", not(lzo_rs_unit = "8")));

/// Whether the decoder shifts each opcode out of a word that it loaded earlier. That takes more
/// instructions, but shortens the dependency chain from one opcode to the next.
pub(super) const READ_AHEAD: bool = WIDE_CORE;

/// Whether the copy of a short match spends two instructions to avoid loading bytes that were only
/// just stored. In the performance model of arm64, those instructions cost 4%.
pub(super) const AVOID_RECENT_STORES: bool = WIDE_CORE;

/// Whether the decoder has its planned loop, which needs AVX2.
pub(super) const PLANS: bool = WIDE_CORE;
