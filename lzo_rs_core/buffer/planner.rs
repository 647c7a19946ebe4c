// SPDX-License-Identifier: GPL-2.0

//! Makes a [`Plan`] with AVX2, by parsing 32 bytes of a stream at once.
//!
//! It is assembly because the kernel's Rust target has no vector types. `decode/parse.rs` shows the
//! bits of each form of instruction.

use super::{Avx2, Plan, Source, MOST_LITERALS, SPAN};
use core::{arch::asm, mem::offset_of};

/// The bytes of stream that [`fill`] reads. A match instruction of four bytes can start at the
/// span's last byte, and be followed by the opcode and the length byte of a run of literals.
const READ: usize = SPAN + 5;

/// What a vector register holds: one value for each of 32 bytes of stream.
type Vector = [u8; 32];

/// A `vpshufb` table that gives a value for each form of match. Its index is the opcode's high four
/// bits, and `pair` is the two-byte match. Each half of a register needs its own copy of the table.
const fn by_form(pair: u8, far: u8, mid: u8, near: u8) -> Vector {
    let mut table = [near; 32];
    (table[0], table[1], table[2], table[3]) = (pair, far, mid, mid);
    (table[16], table[17], table[18], table[19]) = (pair, far, mid, mid);
    table
}

/// The constant part of each form's length. For a near match it is the whole length, which the
/// opcode's high four bits determine. The other forms add their length bits to it.
const fn base_lens() -> Vector {
    let mut table = by_form(2, 2, 2, 0);
    let mut form = 4;
    while form < 16 {
        table[form] = form as u8 / 2 + 1;
        table[form + 16] = table[form];
        form += 1;
    }
    table
}

macro_rules! constants {
    ($($name:ident = $value:expr,)*) => {
        #[repr(C, align(32))]
        struct Constants {
            $($name: Vector,)*
        }

        static CONSTANTS: Constants = Constants { $($name: $value,)* };
    };
}

constants! {
    is_two_bytes = by_form(0xff, 0, 0, 0xff),
    is_far = by_form(0, 0xff, 0, 0),
    len_mask = by_form(0, 7, 31, 0),
    base_len = base_lens(),
    distance_mask = by_form(3, 63, 63, 7),
    distance_scale = by_form(4, 64, 64, 8),
    x03 = [0x03; 32],
    x08 = [0x08; 32],
    x0d = [0x0d; 32],
    x0e = [0x0e; 32],
    x0f = [0x0f; 32],
    x12 = [0x12; 32],
}

/// Expands to the assembly text of an operand. It lets the code name each register for its
/// contents.
#[rustfmt::skip]
macro_rules! operand {
    (opcode) => { "ymm0" };
    (form) => { "ymm1" };
    (two) => { "ymm2" };
    (far) => { "ymm3" };
    (low) => { "ymm4" };
    (high) => { "ymm5" };
    (next) => { "ymm6" };
    (len) => { "ymm7" };
    (second) => { "ymm8" };
    (four) => { "ymm9" };
    (later) => { "ymm10" };
    // These take over registers whose values are no longer needed.
    (run) => { "ymm7" };
    (count) => { "ymm8" };
    (long_run) => { "ymm11" };
    (scale) => { "ymm10" };
    (base) => { "ymm11" };
    (a) => { "ymm12" };
    (b) => { "ymm13" };
    (zero) => { "ymm14" };
    (ones) => { "ymm15" };
    ([stream + $offset:literal]) => { concat!("[{stream} + {at} + ", $offset, "]") };
    ([plan.distance + $offset:literal]) => { concat!("[{plan} + 2 * {at} + {distance} + ", $offset, "]") };
    ([plan.$field:ident]) => { concat!("[{plan} + {at} + {", stringify!($field), "}]") };
    ([$constant:ident]) => { concat!("[{constants} + {", stringify!($constant), "}]") };
    ($number:literal) => { stringify!($number) };
}

/// Expands to the assembly text of some instructions. The syntax is Intel's: the result comes
/// first.
macro_rules! instructions {
    ($($name:ident $first:tt $(, $other:tt)*;)*) => {
        concat!($(stringify!($name), " ", operand!($first), $(", ", operand!($other),)* "\n",)*)
    };
}

/// Plans the first [`SPAN`] bytes of `stream`. Returns `None` if it has fewer than [`READ`] bytes.
///
/// A vector comparison gives a mask, with 0xff in each byte where it is true and 0 elsewhere.
/// `vpblendvb result, no, yes, mask` selects each byte by such a mask.
#[inline(never)]
#[must_use]
pub(super) fn fill(_: &Avx2, stream: Source<'_>, plan: &mut Plan) -> Option<()> {
    const { assert!(SPAN % size_of::<Vector>() == 0 && MOST_LITERALS == 14 + 18) };
    let window = stream.window(0, READ)?;
    // SAFETY: The `Avx2` proves that the processor has these instructions and that this thread may
    // use the registers. `at` is at most `SPAN - 32`. Each pass reads 32 bytes at offsets of up to
    // `at + 5` in the window, which is within `READ`, and writes 32 entries from index `at` of each
    // array of the plan. No byte that it reads decides an address.
    unsafe {
        asm!(
            instructions! {
                vpxor zero, zero, zero;
                vpcmpeqb ones, ones, ones;
            },
            "2:",
            // Find the match's `form`, whether its instruction is `two` bytes long, and whether it
            // is `far`.
            instructions! {
                vmovdqu opcode, [stream + 0];
                vpsrlw form, opcode, 4;
                vpand form, form, [x0f];
                vmovdqa two, [is_two_bytes];
                vpshufb two, two, form;
                vmovdqa far, [is_far];
                vpshufb far, far, form;
            },
            // Find the length. If a mid or far match has 0 in its length bits, the instruction is
            // `four` bytes long, and its `second` byte is added to the most that those bits can
            // hold. If that byte is 0 too, more length bytes follow, and the length is forced to
            // 255. The sums saturate at 255, which is `NO_STEP`.
            instructions! {
                vmovdqu second, [stream + 1];
                vmovdqa a, [len_mask];
                vpshufb a, a, form;
                vpand len, a, opcode;
                vpcmpeqb four, len, zero;
                vpandn four, two, four;
                vpcmpeqb b, second, zero;
                vpor b, b, second;
                vpaddusb a, a, b;
                vpblendvb len, len, a, four;
                vmovdqa a, [base_len];
                vpshufb a, a, form;
                vpaddusb len, len, a;
            },
            // Select the instruction's last two bytes, `low` and `high`, and the two bytes after
            // it, `next` and `later`.
            instructions! {
                vmovdqu a, [stream + 2];
                vmovdqu b, [stream + 3];
                vpblendvb low, second, opcode, two;
                vpblendvb low, low, a, four;
                vpblendvb high, a, second, two;
                vpblendvb high, high, b, four;
                vpblendvb next, b, a, two;
                vmovdqu later, [stream + 4];
                vpblendvb next, next, later, four;
                vpblendvb later, later, b, two;
                vpblendvb later, later, [stream + 5], four;
            },
            // The end marker looks like a far match whose last byte is 0x00, and a run of zeros
            // like one whose third byte is 0xff. Mark every such far match as `NO_STEP`.
            instructions! {
                vpcmpeqb a, a, ones;
                vpcmpeqb b, high, zero;
                vpor a, a, b;
                vpand a, a, far;
                vpor len, len, a;
                vmovdqu [plan.len], len;
            },
            // Find the `count` of literals. If the match has no trailing literals and `next` is 1
            // to 15, then `next` starts a `run` of `next + 3` literals. To test that range,
            // subtract 1 with wrapping and then 14 with saturation, and compare with 0.
            instructions! {
                vpand count, low, [x03];
                vpaddb run, next, ones;
                vpsubusb run, run, [x0e];
                vpor run, run, count;
                vpcmpeqb run, run, zero;
            },
            // If instead `next` is 0 and `later` is 1 to 14, they start a `long_run` of
            // `later + 18` literals.
            instructions! {
                vpaddb long_run, later, ones;
                vpsubusb long_run, long_run, [x0d];
                vpor long_run, long_run, count;
                vpor long_run, long_run, next;
                vpcmpeqb long_run, long_run, zero;
                vpaddb next, next, [x03];
                vpblendvb count, count, next, run;
                vpaddb later, later, [x12];
                vpblendvb count, count, later, long_run;
                vmovdqu [plan.literals], count;
            },
            // Find the step's size. A true mask is -1, so subtracting a mask adds a byte, and
            // adding one takes a byte away.
            instructions! {
                vpaddb a, count, [x03];
                vpaddb a, a, two;
                vpsubb a, a, four;
                vpsubb a, a, run;
                vpsubb a, a, long_run;
                vpsubb a, a, long_run;
                vmovdqu [plan.size], a;
            },
            // The distance is `low + high * scale + 256 * base`. First reduce `low` to its distance
            // bits, and add 1 unless the match is far. `base` is 64 or 128 for a far match,
            // depending on the opcode's bit 3, and 0 for any other.
            instructions! {
                vmovdqa a, [distance_mask];
                vpshufb a, a, form;
                vpsrlw low, low, 2;
                vpand low, low, a;
                vpsubb low, low, ones;
                vpaddb low, low, far;
                vmovdqa scale, [distance_scale];
                vpshufb scale, scale, form;
                vpand base, opcode, [x08];
                vpaddb base, base, [x08];
                vpsllw base, base, 3;
                vpand base, base, far;
            },
            // The distance needs 16 bits, so it fills two registers. `a` gets the distances for
            // bytes 0 to 7 and 16 to 23, and `b` gets the others.
            instructions! {
                vpunpcklbw a, high, zero;
                vpunpcklbw count, scale, zero;
                vpmullw a, a, count;
                vpunpcklbw count, low, base;
                vpaddw a, a, count;
                vpunpckhbw b, high, zero;
                vpunpckhbw count, scale, zero;
                vpmullw b, b, count;
                vpunpckhbw count, low, base;
                vpaddw b, b, count;
                vperm2i128 count, a, b, 0x20;
                vmovdqu [plan.distance + 0], count;
                vperm2i128 count, a, b, 0x31;
                vmovdqu [plan.distance + 32], count;
            },
            "add {at}, 32",
            "cmp {at}, {span}",
            "jb 2b",
            // SSE instructions are slow while the registers' upper halves are in use.
            "vzeroupper",
            at = inout(reg) 0usize => _,
            span = const SPAN,
            stream = in(reg) window.as_ptr(),
            plan = in(reg) plan,
            size = const offset_of!(Plan, size),
            len = const offset_of!(Plan, len),
            literals = const offset_of!(Plan, literals),
            distance = const offset_of!(Plan, distance),
            constants = in(reg) &CONSTANTS,
            is_two_bytes = const offset_of!(Constants, is_two_bytes),
            is_far = const offset_of!(Constants, is_far),
            len_mask = const offset_of!(Constants, len_mask),
            base_len = const offset_of!(Constants, base_len),
            distance_mask = const offset_of!(Constants, distance_mask),
            distance_scale = const offset_of!(Constants, distance_scale),
            x03 = const offset_of!(Constants, x03),
            x08 = const offset_of!(Constants, x08),
            x0f = const offset_of!(Constants, x0f),
            x0d = const offset_of!(Constants, x0d),
            x0e = const offset_of!(Constants, x0e),
            x12 = const offset_of!(Constants, x12),
            out("ymm0") _, out("ymm1") _, out("ymm2") _, out("ymm3") _,
            out("ymm4") _, out("ymm5") _, out("ymm6") _, out("ymm7") _,
            out("ymm8") _, out("ymm9") _, out("ymm10") _, out("ymm11") _,
            out("ymm12") _, out("ymm13") _, out("ymm14") _, out("ymm15") _,
            options(nostack),
        );
    }
    Some(())
}
