// SPDX-License-Identifier: GPL-2.0

//! The one test that a stream must pass if the user did not say where it starts.
//!
//! To parse is weak evidence. Padding and most headers pass for a count of literals, and a reading
//! from the wrong byte soon falls into step with the true one and ends at its marker. So all the
//! readings of a place compete, and the winner also needs something to vouch for its start.

use super::END_MARKER;
use lzo_rs_core::{compress, decompress, measure_prefix, measure_traced};
use lzo_rs_core::{worst_compressed_len, Format, WorkMemory};
use lzo_rs_core::{DecodeErrorKind::InputOverrun, Instruction, Lengths};
use std::cmp::Reverse;

/// The longest header, not counting zeros before it.
pub(super) const MAX_HEADER: usize = 512;
/// A longer header would hold a length by chance.
const COMMON_HEADER: usize = 128;
/// So many of the last zeros may be a stream's own, and count 255 literals each.
const MAX_OWN_ZEROS: usize = 1024;
/// Every start is tried on this much of the input, and only `FINALISTS` on all of it.
const WINDOW: usize = 64 << 10;
const FINALISTS: usize = 8;

/// A stream is long if it has this many matches, or more data than its first byte can count.
const MANY_MATCHES: usize = 8;
const MAX_FIRST_LITERALS: usize = 238;
/// A run of more literals has a length of several bytes, and seldom ends at a marker by chance.
const MANY_LITERALS: usize = 512;
/// So many matches can be valid by chance.
const CHANCE_MATCHES: usize = 3;
/// One byte in 256 counts the literals up to any given marker, so only so many may have a try.
const FEW_BYTES: usize = 16;
/// So short a header seldom holds a length by chance, though data is full of small numbers.
const NEAR: usize = 2 * FEW_BYTES;

/// A stream that parses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reading {
    /// Its offset, and so the size of what precedes it.
    pub start: usize,
    pub(super) end: usize,
    pub(super) written: usize,
    matches: usize,
    /// Whether a header holds its length, or its data's.
    pub(super) is_stated: bool,
    /// Whether it is one long run of literals, as incompressible data becomes.
    is_stored: bool,
}

pub(super) fn window(input: &[u8]) -> &[u8] {
    &input[..input.len().min(WINDOW)]
}

/// Those of a stream and of its data, if it has any. Decoders take other markers than encoders write.
fn lengths(input: &[u8]) -> Option<(usize, usize)> {
    let Lengths {
        consumed, written, ..
    } = measure_prefix(input).ok()?;
    (written > 0 && input[..consumed].ends_with(END_MARKER)).then_some((consumed, written))
}

/// How many matches and runs of zeros are valid, reading from the start of `input`.
fn count_matches(input: &[u8]) -> usize {
    let mut count = 0;
    let _ = measure_traced(window(input), usize::MAX, |step, _| {
        count += usize::from(match step.instruction {
            Instruction::Match { distance, .. } => distance <= step.written,
            Instruction::Zeros { .. } => true,
            Instruction::Literals { .. } | Instruction::End => false,
        });
    });
    count
}

/// Whether `input` starts with more valid instructions than chance would give.
pub(super) fn starts_like_a_stream(input: &[u8]) -> bool {
    count_matches(input) >= MANY_MATCHES
}

/// Looks for either length in 32 bits anywhere, and for a shorter field at the end of a few bytes.
fn states_length(header: &[u8], consumed: usize, written: usize) -> bool {
    let is_short = header.iter().skip_while(|&&byte| byte == 0).count() <= FEW_BYTES;
    let ends_with = |field: &[u8]| is_short && header.ends_with(field);
    let holds = |length: usize| {
        let long = u32::try_from(length).map(|n| [n.to_le_bytes(), n.to_be_bytes()]);
        let short = u16::try_from(length).map(|n| [n.to_le_bytes(), n.to_be_bytes()]);
        long.is_ok_and(|forms| header.windows(4).any(|at| forms.iter().any(|n| n == at)))
            || short.is_ok_and(|forms| forms.iter().any(|n| ends_with(n)))
    };
    // ORC keeps a flag below the length.
    holds(consumed) || holds(written) || ends_with(&(consumed as u64 * 2).to_le_bytes()[..3])
}

/// Whether the start of `stream` is about as short as an encoder would have made it.
///
/// Zeros parse as a long run of literals, and erased flash as a string of short matches. What they
/// decode to, any encoder would have written in far fewer bytes.
fn is_an_encoders(stream: &[u8]) -> bool {
    let stream = window(stream);
    let mut data = vec![0; 4 * stream.len()];
    let (consumed, written) = match decompress(stream, &mut data) {
        Ok(written) => (stream.len(), written),
        Err(error) => (error.offset, error.written),
    };
    let mut again = vec![0; worst_compressed_len(written)];
    let work = &mut WorkMemory::new();
    let ours = compress(Format::Lzo, &data[..written], &mut again, work);
    ours.is_ok_and(|ours| consumed <= 2 * ours + COMMON_HEADER)
}

/// The readings from `starts`, in an input that begins with `zeros`.
fn readings(input: &[u8], starts: impl Iterator<Item = usize>, zeros: usize) -> Vec<Reading> {
    let (mut whole, mut unfinished) = (Vec::new(), Vec::new());
    for start in starts {
        match measure_prefix(window(&input[start..])) {
            Ok(_) => whole.push(start),
            Err(error) if error.kind == InputOverrun => unfinished.push((error.offset > 0, start)),
            Err(_) => (),
        }
    }
    // One that has not left its first run of literals is quick to try.
    let (mut slow, quick): (Vec<_>, Vec<_>) = unfinished.into_iter().partition(|&(left, _)| left);
    slow.sort_by_cached_key(|&(_, start)| Reverse(count_matches(&input[start..])));
    let finalists = slow.into_iter().take(FINALISTS).chain(quick);
    whole.extend(finalists.map(|(_, start)| start));

    let read = |start: usize| {
        let (consumed, written) = lengths(&input[start..])?;
        let header = &input[start.saturating_sub(COMMON_HEADER)..start];
        Some(Reading {
            start,
            end: start + consumed,
            written,
            matches: count_matches(&input[start..]),
            is_stated: start <= zeros + COMMON_HEADER && states_length(header, consumed, written),
            is_stored: written > MANY_LITERALS && consumed == written + (written - 19) / 255 + 5,
        })
    };
    whole.into_iter().filter_map(read).collect()
}

impl Reading {
    pub(super) fn has_stated_header(&self) -> bool {
        self.is_stated && self.start > 0
    }

    /// Whether it has lzo-rle's version, and whether it decodes to a page or a common block.
    fn signs(&self, input: &[u8]) -> (bool, bool) {
        let is_round = self.written >= 4096 && self.written.is_power_of_two();
        (input[self.start..].starts_with(b"\x11\x01"), is_round)
    }

    /// Whether enough speaks for a header after `zeros`. Less must if nothing parses without.
    fn outweighs_header(&self, input: &[u8], zeros: usize, is_needed: bool) -> bool {
        let (header, len) = (self.start - zeros, self.end - self.start);
        let is_short = header <= FEW_BYTES;
        let matches_without = || if zeros > 1 { 0 } else { count_matches(input) };
        let keeps_matches = || self.matches + CHANCE_MATCHES >= matches_without();
        if self.is_stated {
            let (is_near, is_long) = (header <= NEAR, self.written > MAX_FIRST_LITERALS);
            return match is_needed {
                true => is_near || is_long || len > FEW_BYTES,
                false => (is_near && len > FEW_BYTES) || ((is_near || is_long) && keeps_matches()),
            };
        }
        // Far into a damaged stream, its tail is often valid.
        let is_long = header <= COMMON_HEADER.max(len)
            && (self.matches >= MANY_MATCHES || self.written > MAX_FIRST_LITERALS);
        // A stream's last literals are counted in another way than its first.
        let is_a_tail = self.matches == 0 && input[self.start] < END_MARKER[0];
        let is_all = self.end == input.len() && is_short && !is_a_tail;
        let explains_as_much = keeps_matches() || (self.is_stored && is_short);
        (is_needed || is_short || self.signs(input) != (false, false))
            && ((is_long && explains_as_much)
                || (is_all && (header == 1 || matches_without() == 0)))
    }

    /// A wrong start usually swallows matches, or an end marker, as literals.
    fn rank(&self, input: &[u8]) -> impl Ord {
        let shape = (Reverse(self.end), self.is_stored, self.matches);
        let stated = self.is_stated.then_some(self.written > MAX_FIRST_LITERALS);
        let place = (self.start == 0, self.start);
        (stated, self.signs(input), shape, place)
    }
}

/// The first stream in `input`, if there is evidence for one.
pub(super) fn first_stream(input: &[u8]) -> Option<Reading> {
    let zeros = input.iter().take_while(|&&byte| byte == 0).count();
    let first_end = lengths(input).map_or(input.len(), |(consumed, _)| consumed);
    // Reading only so far beyond a short stream keeps the time for many of them linear.
    let input = &input[..input.len().min(first_end.saturating_mul(128))];
    let later = zeros.saturating_sub(MAX_OWN_ZEROS).max(1)..first_end.min(zeros + MAX_HEADER + 1);
    let mut readings = readings(input, std::iter::once(0).chain(later), zeros);

    let among_zeros = || readings.iter().filter(|reading| reading.start <= zeros);
    let marks = |it: &Reading| {
        let is_padded = input[it.end..].iter().take(4).all(|&byte| byte == 0);
        (
            it.is_stated,
            it.signs(input),
            is_padded.then_some(Reverse(it.end)),
            it.is_stored,
        )
    };
    let plain = among_zeros().max_by_key(|it| marks(it)).copied();
    let has_rival = |plain: Reading| {
        let is_swallowed =
            |it: &Reading| it.end < plain.end && (it.matches >= MANY_MATCHES || it.is_stored);
        among_zeros()
            .filter(|it| **it != plain)
            .any(|it| marks(it) == marks(&plain) || (is_swallowed(it) && !plain.is_stored))
    };
    if plain.is_some_and(has_rival) {
        // Nothing tells how many of the zeros are its own.
        readings.retain(|reading| reading.is_stated);
    }
    readings.retain(|&it| {
        (Some(it) == plain
            || (it.start > zeros && it.outweighs_header(input, zeros, plain.is_none())))
            && is_an_encoders(&input[it.start..it.end])
    });
    readings.sort_by_key(|reading| Reverse(reading.rank(input)));
    let mut best = readings.first()?;
    for other in &readings {
        if other.end <= best.start && other.is_stated >= best.is_stated {
            best = other;
        }
    }
    // A header is in doubt if a short one holds a length, or if reading without one does as well.
    let is_sure = |it: &Reading| it.is_stated && it.start <= zeros + NEAR;
    let is_tied = |it: Reading| {
        (it.end, it.signs(input)) == (best.end, best.signs(input))
            && it.matches + CHANCE_MATCHES >= best.matches
    };
    let is_doubted = readings.iter().any(is_sure) || plain.is_some_and(is_tied);
    (best.start <= zeros || is_sure(best) || !is_doubted).then_some(*best)
}
