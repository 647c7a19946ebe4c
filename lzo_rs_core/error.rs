// SPDX-License-Identifier: GPL-2.0

//! What can go wrong.

#![forbid(unsafe_code)]

use core::{error::Error, fmt};

/// Why a stream does not decode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DecodeErrorKind {
    /// The stream stops before its end marker.
    InputOverrun,
    /// The decoded data does not fit in the destination.
    OutputOverrun,
    /// A match starts before the decoded data does.
    LookbehindOverrun,
    /// Bytes follow the end marker.
    InputNotConsumed,
    /// The end marker has a length other than 3.
    BadEndMarker,
    /// A length does not fit in a `usize`.
    LengthOverflow,
    /// The stream is valid, but there is not enough memory for its data.
    #[cfg(feature = "alloc")]
    OutOfMemory,
}

impl DecodeErrorKind {
    /// The `LZO_E_*` code that the C implementations return for this error.
    #[inline]
    pub const fn code(self) -> i32 {
        match self {
            Self::BadEndMarker | Self::LengthOverflow => -1,
            #[cfg(feature = "alloc")]
            Self::OutOfMemory => -2,
            Self::InputOverrun => -4,
            Self::OutputOverrun => -5,
            Self::LookbehindOverrun => -6,
            Self::InputNotConsumed => -8,
        }
    }

    #[inline]
    pub(crate) const fn text(self) -> &'static str {
        match self {
            Self::InputOverrun => "the stream stops before its end marker",
            Self::OutputOverrun => "the decoded data does not fit in the destination",
            Self::LookbehindOverrun => "a match starts before the decoded data does",
            Self::InputNotConsumed => "bytes follow the end marker",
            Self::BadEndMarker => "the end marker has a length other than 3",
            Self::LengthOverflow => "a length is too large for this machine",
            #[cfg(feature = "alloc")]
            Self::OutOfMemory => "there is no memory for the decoded data",
        }
    }
}

// The formatters are `inline` so that they are left out of the kernel module, which never calls
// them.
impl fmt::Display for DecodeErrorKind {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.text())
    }
}

/// A stream does not decode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DecodeError {
    /// Why not.
    pub kind: DecodeErrorKind,
    /// Where in the stream the failing instruction starts.
    pub offset: usize,
    /// How many bytes were decoded before the failure.
    pub written: usize,
}

impl fmt::Display for DecodeError {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "at byte {}: {}", self.offset, self.kind)
    }
}

impl Error for DecodeError {}

/// An encoded stream does not fit in its destination.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutputTooSmall;

impl OutputTooSmall {
    /// The `LZO_E_*` code that the C implementations return for this error.
    #[inline]
    pub const fn code(self) -> i32 {
        DecodeErrorKind::OutputOverrun.code()
    }
}

impl fmt::Display for OutputTooSmall {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the stream does not fit in the destination")
    }
}

impl Error for OutputTooSmall {}
