// SPDX-License-Identifier: GPL-2.0

//! Keeps every stream within [`worst_compressed_len`], whatever a search does.
//!
//! The kernel's callers assume that encoding into a buffer of that size cannot fail. If it did,
//! f2fs for one would lose the data.

#![forbid(unsafe_code)]

use super::buffer::{Destination, Source};
use super::compare::Match;
use super::emit;
use super::format::{worst_compressed_len, Format};

/// Runs `search`, and keeps its stream if that fits in `out` and is within the bound. Otherwise it
/// writes all of `source` as literals, which are always within the bound.
///
/// Fitting in `out` is not enough. Hibernation passes a larger buffer than the bound, and then
/// rejects a stream that exceeds the bound.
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

/// Stores `source` without compression. Whatever the data, the overhead is one byte for each 255
/// bytes of it, plus at most 7.
#[inline(never)]
#[must_use]
fn only_literals(format: Format, source: Source<'_>, out: &mut Destination<'_>) -> Option<()> {
    out.clear();
    emit::header(out, format)?;
    emit::literals(out, source, Match::NONE, None)?;
    emit::end(out)
}
