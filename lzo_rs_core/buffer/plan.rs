// SPDX-License-Identifier: GPL-2.0

//! The table that `planner.rs` makes from a stream, and that the decoder's planned loop follows.
//!
//! A *step* is a match together with the literals after it, whether those are its trailing literals
//! or a separate run of literals. A *span* is [`SPAN`] consecutive bytes of stream. A *plan* gives,
//! for each byte of a span, the step that would start there. Most of those bytes are in fact in the
//! middle of a step, and their entries are never read.

#![forbid(unsafe_code)]

/// The bytes of stream that one plan covers. With 128 the decoder is 4% faster, but takes more than
/// 1 KiB of stack.
pub(crate) const SPAN: usize = 96;
/// The most literals in a step. A longer run is decoded as a separate instruction.
pub(crate) const MOST_LITERALS: usize = 32;
/// The value of [`Plan::len`] for an instruction that the plan does not cover: a match of 255 bytes
/// or more, or a far match that might really be the end marker or a run of zeros.
pub(crate) const NO_STEP: u8 = 255;

/// For each byte of a span, the step that would start there.
///
/// An opcode below 16 is always entered as a two-byte match. That is right only after 1 to 3
/// literals, so the plan's user must check.
#[repr(C)]
pub(crate) struct Plan {
    /// The step's size in the stream, including its literals.
    pub(crate) size: [u8; SPAN],
    /// The length of its match, or [`NO_STEP`].
    pub(crate) len: [u8; SPAN],
    pub(crate) literals: [u8; SPAN],
    pub(crate) distance: [u16; SPAN],
}

impl Plan {
    #[inline(always)]
    pub(crate) const fn new() -> Self {
        Self {
            size: [0; SPAN],
            len: [0; SPAN],
            literals: [0; SPAN],
            distance: [0; SPAN],
        }
    }
}
