// SPDX-License-Identifier: GPL-2.0

//! All of the codec's `unsafe` code: views of the input, the output and the work memory,
//! prefetching, and the one function that uses vector registers.
//!
//! Every safe method checks its own bounds, so no mistake elsewhere can reach outside a buffer or
//! read an uninitialised byte.

mod destination;
mod plan;
#[cfg(all(target_arch = "x86_64", target_pointer_width = "64"))]
mod planner;
mod prefetch;
mod source;
#[cfg_attr(
    not(all(target_arch = "x86_64", target_pointer_width = "64")),
    path = "no_vectors.rs"
)]
mod vectors;
mod work_memory;

use super::{cpu, exact, hint};
pub(super) use plan::{Plan, MOST_LITERALS, NO_STEP, SPAN};
pub(super) use prefetch::{prefetch, prefetch_code};
pub(super) use vectors::Avx2;
pub use {destination::Destination, source::Source, work_memory::WorkMemory};

/// Whether `size` bytes from offset `at` lie within a buffer of `len` bytes. It is false for a
/// `size` of 0. In a loop this compiles to one comparison.
#[inline(always)]
fn fits(at: usize, size: usize, len: usize) -> bool {
    at < len.saturating_sub(size.wrapping_sub(1))
}
