// SPDX-License-Identifier: GPL-2.0

//! The codec's only `unsafe`: views of the three buffers that a caller lends it, and a hint
//! to load memory early.
//!
//! Every safe method checks its own bounds, so no mistake elsewhere can reach outside a buffer or
//! read an uninitialised byte.

mod destination;
mod prefetch;
mod source;
mod work_memory;

use super::{cpu, exact, hint};
pub(super) use prefetch::{prefetch, prefetch_code};
pub use {destination::Destination, source::Source, work_memory::WorkMemory};

/// Whether `size` bytes from `at` lie within `len`; never for a `size` of 0. In a loop this is one
/// comparison.
#[inline(always)]
fn fits(at: usize, size: usize, len: usize) -> bool {
    at < len.saturating_sub(size.wrapping_sub(1))
}
