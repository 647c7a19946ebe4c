// SPDX-License-Identifier: GPL-2.0

//! LZO1X and lzo-rle, as the Linux kernel reads and writes them.
//!
//! The codec needs no `std` and never panics. It handles raw streams, which record neither
//! their decoded size nor a checksum. Only `decompress_to_vec`, behind the `alloc` feature,
//! allocates.
//!
//! # Examples
//!
//! ```
//! use lzo_rs_core::{compress, decompress, worst_compressed_len, Format, WorkMemory};
//!
//! let page = [0; 4096];
//! let mut stream = [0; worst_compressed_len(4096)];
//! let len = compress(Format::LzoRle, &page, &mut stream, &mut WorkMemory::new())?;
//! assert!(len < 32);
//!
//! let mut restored = [0xff; 4096];
//! assert_eq!(decompress(&stream[..len], &mut restored)?, 4096);
//! assert_eq!(restored, page);
//! # Ok::<(), Box<dyn core::error::Error>>(())
//! ```

// Kbuild compiles this file as a module of a crate that is `no_std` already.
#![cfg_attr(not(lzo_rs_kernel), no_std)]
#![deny(unsafe_code)]

// The explicit paths let Cargo and Kbuild find the same files.
#[allow(unsafe_code)]
#[path = "lzo_rs_core/buffer/mod.rs"]
mod buffer;
#[path = "lzo_rs_core/copy.rs"]
mod copy;
#[path = "lzo_rs_core/cpu.rs"]
mod cpu;
#[path = "lzo_rs_core/decode/mod.rs"]
mod decode;
#[path = "lzo_rs_core/encode/mod.rs"]
mod encode;
#[path = "lzo_rs_core/error.rs"]
mod error;
#[path = "lzo_rs_core/exact.rs"]
mod exact;
#[path = "lzo_rs_core/format.rs"]
mod format;
#[path = "lzo_rs_core/hint.rs"]
mod hint;
#[cfg(test)]
#[path = "lzo_rs_core/tests/mod.rs"]
mod tests;

use core::mem::MaybeUninit;

// The kernel module calls these directly, and takes the result's length from the `Destination`.
pub(crate) use {decode::decode, encode::encode};

pub use buffer::{Destination, Source, WorkMemory};
#[cfg(feature = "each-loop")]
#[doc(hidden)]
pub use decode::each_loop;
#[cfg(not(lzo_rs_kernel))]
pub use decode::measure::{decompressed_len, measure_traced};
#[cfg(not(lzo_rs_kernel))]
pub use decode::prefix::{decompress_prefix, measure_prefix, Lengths};
#[cfg(feature = "alloc")]
pub use decode::to_vec::decompress_to_vec;
pub use decode::Step;
pub use encode::Level;
pub use error::{DecodeError, DecodeErrorKind, OutputTooSmall};
pub use format::{worst_compressed_len, Format, Instruction};

/// Decodes the stream `src`, of either [`Format`], into `dst` and returns the decoded length.
///
/// The bytes of `dst` after that length may be overwritten too.
///
/// # Errors
///
/// Fails if `src` is not exactly one valid stream, or if `dst` is too short. The error says how
/// much of `dst` was decoded by then.
///
/// # Examples
///
/// ```
/// use lzo_rs_core::{decompress, DecodeErrorKind};
///
/// let stream = b"\x16hello\x11\0\0";
/// let mut text = [0; 5];
/// assert_eq!(decompress(stream, &mut text), Ok(5));
/// assert_eq!(&text, b"hello");
///
/// let error = decompress(&stream[..7], &mut text).unwrap_err();
/// assert_eq!(error.kind, DecodeErrorKind::InputOverrun);
/// ```
pub fn decompress(src: &[u8], dst: &mut [u8]) -> Result<usize, DecodeError> {
    decompress_raw(Source::new(src), Destination::new(dst))
}

/// Like [`decompress`], for a destination that need not be initialised, and any [`Source`].
///
/// It initialises `dst` up to the returned length, or up to [`DecodeError::written`].
pub fn decompress_uninit(
    src: Source<'_>,
    dst: &mut [MaybeUninit<u8>],
) -> Result<usize, DecodeError> {
    decompress_raw(src, Destination::uninit(dst))
}

/// Like [`decompress_uninit`], for any [`Destination`].
pub fn decompress_raw(src: Source<'_>, mut dst: Destination<'_>) -> Result<usize, DecodeError> {
    decode(src, &mut dst).map(|()| dst.len())
}

/// Like [`decompress`] but slower. It passes each instruction to `observe` before running it.
///
/// # Examples
///
/// ```
/// use lzo_rs_core::{decompress_traced, Instruction};
///
/// let mut seen = Vec::new();
/// decompress_traced(b"\x16hello\x11\0\0", &mut [0; 5], |step| {
///     seen.push((step.offset, step.instruction));
/// })?;
/// assert_eq!(seen, [(0, Instruction::Literals { len: 5 }), (6, Instruction::End)]);
/// # Ok::<(), lzo_rs_core::DecodeError>(())
/// ```
pub fn decompress_traced(
    src: &[u8],
    dst: &mut [u8],
    observe: impl FnMut(Step),
) -> Result<usize, DecodeError> {
    let mut dst = Destination::new(dst);
    decode::trace(Source::new(src), &mut dst, observe).map(|()| dst.len())
}

/// Encodes `src` into `dst` at [`Level::Default`], and returns the length of the stream.
///
/// The stream depends on `format` and `src` alone, unless it does not fit in `dst`. Then `src` is
/// stored without compression, if that fits. The bytes of `dst` after the stream may be overwritten
/// too.
///
/// # Errors
///
/// Fails if `dst` is too short for both the compressed and the uncompressed stream. No stream is
/// longer than [`worst_compressed_len`], so a `dst` of that length always suffices.
pub fn compress(
    format: Format,
    src: &[u8],
    dst: &mut [u8],
    work: &mut WorkMemory,
) -> Result<usize, OutputTooSmall> {
    compress_level(format, Level::Default, src, dst, work)
}

/// Like [`compress`], at a `level` of your choice.
///
/// # Examples
///
/// ```
/// use lzo_rs_core::{compress_level, decompress, Format, Level, WorkMemory};
///
/// let text = b"how much wood would a woodchuck chuck, if a woodchuck could chuck wood";
/// let mut stream = [0; 200];
/// let len = compress_level(Format::Lzo, Level::Dense, text, &mut stream, &mut WorkMemory::new())?;
/// assert!(len < text.len());
/// assert_eq!(decompress(&stream[..len], &mut [0; 200])?, text.len());
/// # Ok::<(), Box<dyn core::error::Error>>(())
/// ```
pub fn compress_level(
    format: Format,
    level: Level,
    src: &[u8],
    dst: &mut [u8],
    work: &mut WorkMemory,
) -> Result<usize, OutputTooSmall> {
    compress_raw(format, level, Source::new(src), Destination::new(dst), work)
}

/// Like [`compress`], for a destination that need not be initialised, and any [`Source`].
///
/// It initialises `dst` up to the returned length.
pub fn compress_uninit(
    format: Format,
    src: Source<'_>,
    dst: &mut [MaybeUninit<u8>],
    work: &mut WorkMemory,
) -> Result<usize, OutputTooSmall> {
    compress_raw(format, Level::Default, src, Destination::uninit(dst), work)
}

/// Like [`compress_uninit`], at a `level` of your choice, for any [`Destination`].
pub fn compress_raw(
    format: Format,
    level: Level,
    src: Source<'_>,
    mut dst: Destination<'_>,
    work: &mut WorkMemory,
) -> Result<usize, OutputTooSmall> {
    encode(format, level, src, &mut dst, work).map(|()| dst.len())
}
