// SPDX-License-Identifier: GPL-2.0

//! Copies of any length, built from the fixed-size ones of [`Output`].
//!
//! They move whole blocks, and overshoot: a block that covers most lengths at once saves a
//! mispredicted branch. The `wide` ones refuse unless a spare block remains after the copy. The
//! others finish in words and bytes, and refuse only if the copy itself does not fit. One that
//! refuses has appended nothing.
//!
//! None calls `memcpy`, whose `rep movsb` starts slowly and, on AMD, crawls when the two addresses
//! are a few bytes apart within their pages.

#![forbid(unsafe_code)]

use super::buffer::{Output, Source, WORD};

const LITERAL_BLOCK: usize = 4 * WORD;
const MATCH_BLOCK: usize = 8 * WORD;

/// The bytes of `words`, which must number `N`.
#[inline(always)]
pub(super) fn to_bytes<const WORDS: usize, const N: usize>(words: [u64; WORDS]) -> [u8; N] {
    const { assert!(WORDS * WORD == N) };
    let mut bytes = [0; N];
    for (chunk, word) in bytes.chunks_exact_mut(WORD).zip(words) {
        chunk.copy_from_slice(&word.to_le_bytes());
    }
    bytes
}

/// Appends the first `len` bytes of `source`.
#[inline(always)]
pub(super) fn literals_wide(out: &mut Output<'_>, source: Source<'_>, mut len: usize) -> bool {
    if len > out.room().min(source.len()).saturating_sub(LITERAL_BLOCK) {
        return false;
    }
    let mut at = 0;
    while let Some(block) = source.words::<4>(at).map(to_bytes::<4, LITERAL_BLOCK>) {
        if len <= LITERAL_BLOCK {
            out.push(block, len);
            break;
        }
        out.push(block, LITERAL_BLOCK);
        (at, len) = (at.wrapping_add(LITERAL_BLOCK), len - LITERAL_BLOCK);
    }
    true
}

/// Appends `len` bytes from offset `at` of `source`, which must have them.
#[inline(always)]
pub(super) fn literals(
    out: &mut Output<'_>,
    source: Source<'_>,
    mut at: usize,
    mut len: usize,
) -> Option<()> {
    if len > out.room() {
        return None;
    }
    while let Some(block) = source.words::<4>(at).map(to_bytes::<4, LITERAL_BLOCK>) {
        if out.push(block, len) {
            return Some(());
        }
        if !out.push(block, LITERAL_BLOCK) {
            break;
        }
        (at, len) = (
            at.wrapping_add(LITERAL_BLOCK),
            len.wrapping_sub(LITERAL_BLOCK),
        );
    }
    while len >= WORD {
        let [word] = source.words(at)?;
        out.push(word.to_le_bytes(), WORD);
        (at, len) = (at.wrapping_add(WORD), len - WORD);
    }
    for at in at..at.wrapping_add(len) {
        out.push([source.byte(at)?], 1);
    }
    Some(())
}

/// Appends `len` zeros.
#[inline(always)]
pub(super) fn zeros_wide(out: &mut Output<'_>, len: usize) -> bool {
    if len > out.room().saturating_sub(MATCH_BLOCK) {
        return false;
    }
    fill_wide(out, 0, WORD, len);
    true
}

/// Appends `len` zeros.
#[inline(always)]
pub(super) fn zeros(out: &mut Output<'_>, len: usize) -> Option<()> {
    (len <= out.room()).then(|| fill(out, 0, WORD, len))
}

/// Appends `len` bytes from `distance` back, unless that is before the start.
#[inline(always)]
pub(super) fn repeat_wide(out: &mut Output<'_>, distance: usize, mut len: usize) -> bool {
    if distance > out.len() || len > out.room().saturating_sub(MATCH_BLOCK) {
        return false;
    }
    if let Some((pattern, stride)) = short_period(out, distance) {
        fill_wide(out, pattern, stride, len);
        return true;
    }
    while len > MATCH_BLOCK {
        out.repeat::<MATCH_BLOCK, WORD>(distance, MATCH_BLOCK);
        len -= MATCH_BLOCK;
    }
    out.repeat::<MATCH_BLOCK, WORD>(distance, len);
    true
}

/// Appends `len` bytes from `distance` back, where `distance` is 1 to `out.len()`.
#[inline(always)]
pub(super) fn repeat(out: &mut Output<'_>, distance: usize, mut len: usize) -> Option<()> {
    if len > out.room() {
        return None;
    }
    if let Some((pattern, stride)) = short_period(out, distance) {
        fill(out, pattern, stride, len);
        return Some(());
    }
    while len >= MATCH_BLOCK && out.repeat::<MATCH_BLOCK, WORD>(distance, MATCH_BLOCK) {
        len -= MATCH_BLOCK;
    }
    while len >= WORD && out.repeat::<WORD, WORD>(distance, WORD) {
        len -= WORD;
    }
    if !out.repeat::<WORD, WORD>(distance, len) {
        for _ in 0..len {
            out.repeat::<1, 1>(distance, 1);
        }
    }
    Some(())
}

/// For a `distance` below a word: the last `distance` bytes repeated across a word, and how
/// many of its bytes are whole periods.
///
/// Repeating them in a register avoids loading bytes that were only just stored.
#[inline(always)]
fn short_period(out: &mut Output<'_>, distance: usize) -> Option<(u64, usize)> {
    let period = PERIODS.get(distance)?;
    let unit = last_word(out.written()).wrapping_shr(period.shift.into());
    Some((unit.wrapping_mul(period.spread), period.stride.into()))
}

/// The last eight of `bytes`, or as many as there are, with the last one highest.
#[inline(always)]
fn last_word(bytes: &[u8]) -> u64 {
    match bytes.last_chunk() {
        Some(word) => u64::from_le_bytes(*word),
        None => bytes
            .iter()
            .fold(0, |word, &byte| word >> 8 | u64::from(byte) << 56),
    }
}

/// How to repeat the last few bytes of a word across a whole one.
#[derive(Clone, Copy)]
struct Period {
    /// Shifting by this leaves only those bytes.
    shift: u8,
    /// Multiplying by this repeats them.
    spread: u64,
    /// The bytes of a word that whole periods fill.
    stride: u8,
}

/// Indexed by distance.
static PERIODS: [Period; WORD] = {
    let mut periods = [Period {
        shift: 0,
        spread: 0,
        stride: WORD as u8,
    }; WORD];
    let mut distance = 1;
    while distance < WORD {
        let period = &mut periods[distance];
        period.shift = (8 * (WORD - distance)) as u8;
        period.stride = (WORD - WORD % distance) as u8;
        let mut byte = 0;
        while byte < WORD {
            period.spread |= 1 << (8 * byte);
            byte += distance;
        }
        distance += 1;
    }
    periods
};

/// Appends `len` bytes by repeating the low `stride` bytes of `pattern`. It needs a spare block.
#[inline(always)]
fn fill_wide(out: &mut Output<'_>, pattern: u64, stride: usize, mut len: usize) {
    if stride == WORD {
        let block = to_bytes::<8, MATCH_BLOCK>([pattern; 8]);
        while len > MATCH_BLOCK {
            out.push(block, MATCH_BLOCK);
            len -= MATCH_BLOCK;
        }
        out.push(block, len);
    } else {
        fill_narrow(out, pattern, stride, len);
    }
}

/// Appends `len` bytes, which must fit, by repeating the low `stride` bytes of `pattern`.
#[inline(always)]
fn fill(out: &mut Output<'_>, pattern: u64, stride: usize, mut len: usize) {
    let block = to_bytes::<8, MATCH_BLOCK>([pattern; 8]);
    while stride == WORD && len >= MATCH_BLOCK && out.push(block, MATCH_BLOCK) {
        len -= MATCH_BLOCK;
    }
    fill_narrow(out, pattern, stride, len);
}

#[inline(always)]
fn fill_narrow(out: &mut Output<'_>, mut pattern: u64, stride: usize, mut len: usize) {
    while len > WORD && out.push(pattern.to_le_bytes(), stride) {
        len = len.wrapping_sub(stride);
    }
    if !out.push(pattern.to_le_bytes(), len) {
        for _ in 0..len {
            out.push([pattern as u8], 1);
            pattern >>= 8;
        }
    }
}
