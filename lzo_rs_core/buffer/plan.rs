// SPDX-License-Identifier: GPL-2.0

//! What the vector code finds out about a stream.
//!
//! A *step* is a match together with the literals after it, whether they trail it or are a run. A
//! *plan* gives the step that would start at each of [`SPAN`] bytes. Most of those bytes start none,
//! and nothing reads what the plan says of them.

#![forbid(unsafe_code)]

/// The bytes of stream that one plan covers. With 128 the decoder is 4% faster, but takes more than
/// 1 KiB of stack.
pub(crate) const SPAN: usize = 96;
/// A step leaves a longer run to the instruction after it.
pub(crate) const MOST_LITERALS: usize = 32;
/// The length of a match with several length bytes, and of any far one that might be the end marker
/// or a run of zeros.
pub(crate) const NO_STEP: u8 = 255;

/// For each byte of a span, the step that would start there.
///
/// An opcode below 16 is given as a match of two bytes, which it is only after 1 to 3 literals.
#[repr(C)]
pub(crate) struct Plan {
    /// The bytes of stream that it takes, with its literals.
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
