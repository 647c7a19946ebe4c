// SPDX-License-Identifier: GPL-2.0

//! Keeps every stream within [`worst_compressed_len`], whatever a search does.
//!
//! The kernel's callers take it that encoding into so many bytes cannot fail. f2fs, for one, loses
//! the data if it does.

#![forbid(unsafe_code)]

use super::buffer::{Destination, Source};
use super::compare::Match;
use super::emit;
use super::format::{worst_compressed_len, Format};

/// Keeps the stream that `search` writes, if that fits both `out` and the bound. Otherwise it
/// writes all of `source` as literals, which always fit the bound.
///
/// `out` can be larger than the bound, as in hibernation, which then checks the length itself.
#[inline(always)]
#[must_use]
pub(super) fn or_literals(
    format: Format,
    source: Source<'_>,
    out: &mut Destination<'_>,
    search: impl FnOnce(&mut Destination<'_>) -> Option<()>,
) -> Option<()> {
    match search(out) {
        Some(()) if out.len() <= worst_compressed_len(source.len()) => Some(()),
        _ => only_literals(format, source, out),
    }
}

/// This takes a byte more for each 255, and at most 7 besides. No byte's value changes that.
#[inline(never)]
#[must_use]
fn only_literals(format: Format, source: Source<'_>, out: &mut Destination<'_>) -> Option<()> {
    out.clear();
    emit::header(out, format)?;
    emit::literals(out, source, Match::NONE, None)?;
    emit::end(out)
}
