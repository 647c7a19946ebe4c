// SPDX-License-Identifier: GPL-2.0

//! Copies of any length, built from the fixed-size ones of [`Destination`].
//!
//! They copy whole blocks, and so may write beyond the bytes that they append. The `_wide`
//! functions fail unless a spare block of capacity remains after the copy. The others finish in
//! words and bytes, and fail only if the copy itself does not fit. A function that fails has
//! appended nothing.
//!
//! None calls `memcpy`, whose `rep movsb` starts slowly and, on AMD, crawls when the two addresses
//! are a few bytes apart within their pages.

#![forbid(unsafe_code)]

use super::buffer::{Destination, Source};
use super::cpu::{Word, BLOCK, UNIT, WORD};
use super::exact::{ensured, Exact};

/// The block size for matches that are longer than [`BLOCK`].
const LONG_BLOCK: usize = 8 * UNIT;
/// How far ahead to prefetch in a long run of literals. Such a run is incompressible data that the
/// encoder's search skipped over, so it is not in the cache yet.
const PREFETCH_DISTANCE: usize = 2048;
/// Up to this many zeros, plain stores are faster than `memset`, whose `rep stosb` starts slowly.
const STORED_ZEROS: usize = 512;

/// Appends all of `block`.
#[inline(always)]
#[must_use]
pub(super) fn append<const N: usize>(out: &mut Destination<'_>, block: [u8; N]) -> Option<()> {
    out.push(block, N).then_some(())
}

/// Appends the first `len` bytes of `source`.
#[inline(always)]
#[must_use]
pub(super) fn literals_wide(out: &mut Destination<'_>, source: Source<'_>, mut len: usize) -> bool {
    if len > out.room().min(source.len()).saturating_sub(BLOCK) {
        return false;
    }
    let mut at = 0;
    while let Some(block) = source.block::<BLOCK>(at) {
        if len <= BLOCK {
            ensured(out.push(block, len));
            return true;
        }
        ensured(out.push(block, BLOCK));
        (at, len) = (at.plus(BLOCK), len - BLOCK);
    }
    // The check above guarantees a block in `source`, unless there is nothing to copy.
    ensured(len == 0);
    true
}

/// Appends `len` bytes from offset `at` of `source`, which must have them.
#[inline(always)]
#[must_use]
pub(super) fn literals(
    out: &mut Destination<'_>,
    source: Source<'_>,
    mut at: usize,
    mut len: usize,
) -> Option<()> {
    if len > out.room() {
        return None;
    }
    while len > 8 * LONG_BLOCK {
        source.prefetch_at(at.plus(PREFETCH_DISTANCE));
        // Copying the block in two halves leaves some registers free for the loop's own state.
        append(out, source.block::<{ LONG_BLOCK / 2 }>(at)?)?;
        append(
            out,
            source.block::<{ LONG_BLOCK / 2 }>(at.plus(LONG_BLOCK / 2))?,
        )?;
        (at, len) = (at.plus(LONG_BLOCK), len - LONG_BLOCK);
    }
    while let Some(block) = source.block::<BLOCK>(at) {
        if out.push(block, len) {
            return Some(());
        }
        if !out.push(block, BLOCK) {
            break;
        }
        (at, len) = (at.plus(BLOCK), len.minus(BLOCK));
    }
    while len >= WORD {
        append(out, source.block::<WORD>(at)?)?;
        (at, len) = (at.plus(WORD), len - WORD);
    }
    for at in at..at.plus(len) {
        append(out, [source.byte(at)?])?;
    }
    Some(())
}

/// Appends `len` zeros.
#[inline(always)]
#[must_use]
pub(super) fn zeros(out: &mut Destination<'_>, len: usize) -> bool {
    if UNIT < 8 || len > STORED_ZEROS.min(out.room().saturating_sub(LONG_BLOCK)) {
        return out.push_zeros(len);
    }
    fill_blocks(out, 0, len);
    true
}

/// Appends `len` bytes from `distance` back. Fails if that is before the start of the output, or if
/// no spare block would remain.
#[inline(always)]
#[must_use]
pub(super) fn repeat_wide(out: &mut Destination<'_>, distance: usize, mut len: usize) -> bool {
    if distance > out.len() || len > out.room().saturating_sub(LONG_BLOCK) {
        return false;
    }
    if let Some((pattern, stride)) = short_period(out, distance) {
        if len > WORD && stride == WORD {
            fill_blocks(out, pattern, len);
        } else {
            fill_words(out, pattern, stride, len);
        }
        return true;
    }
    while len > LONG_BLOCK {
        ensured(out.repeat::<LONG_BLOCK, UNIT>(distance, LONG_BLOCK));
        len -= LONG_BLOCK;
    }
    ensured(out.repeat::<LONG_BLOCK, UNIT>(distance, len));
    true
}

/// Appends `len` bytes from `distance` back, where `distance` is 1 to `out.len()`.
#[inline(always)]
#[must_use]
pub(super) fn repeat(out: &mut Destination<'_>, distance: usize, mut len: usize) -> Option<()> {
    if len > out.room() {
        return None;
    }
    if let Some((pattern, stride)) = short_period(out, distance) {
        fill(out, pattern, stride, len);
        return Some(());
    }
    while len >= LONG_BLOCK && out.repeat::<LONG_BLOCK, UNIT>(distance, LONG_BLOCK) {
        len -= LONG_BLOCK;
    }
    while len >= WORD && out.repeat::<WORD, UNIT>(distance, WORD) {
        len -= WORD;
    }
    if !out.repeat::<WORD, UNIT>(distance, len) {
        for _ in 0..len {
            out.repeat::<1, 1>(distance, 1).then_some(())?;
        }
    }
    Some(())
}

/// If `distance` is less than [`UNIT`], returns a word filled with repeats of the last `distance`
/// bytes, and how many bytes of that word are complete repeats.
///
/// Repeating them in a register avoids loading bytes that were only just stored.
#[inline(always)]
fn short_period(out: &Destination<'_>, distance: usize) -> Option<(Word, usize)> {
    let period = PERIODS.get(distance).filter(|_| UNIT > 1)?;
    let unit = last_word(out.written()).wrapping_shr(period.shift.into());
    Some((unit.wrapping_mul(period.spread), period.stride.into()))
}

/// The last [`WORD`] bytes of `bytes`, or all of them if there are fewer. The final byte is the
/// most significant.
#[inline(always)]
fn last_word(bytes: Source<'_>) -> Word {
    let shift_in = |word: Word, byte: u8| word >> 8 | Word::from(byte) << (Word::BITS - 8);
    bytes
        .word(bytes.len().wrapping_sub(WORD))
        .unwrap_or_else(|| {
            let all = (0..bytes.len()).filter_map(|at| bytes.byte(at));
            all.fold(0, shift_in)
        })
}

/// How to repeat the last few bytes of a word across a whole one.
#[derive(Clone, Copy)]
struct Period {
    /// Shifting the word right by this leaves only those bytes.
    shift: u8,
    /// Multiplying by this repeats them.
    spread: Word,
    /// How many bytes of the word are complete repeats.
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

#[inline(always)]
fn block_of(pattern: Word) -> [u8; LONG_BLOCK] {
    let mut block = [0; LONG_BLOCK];
    for word in block.chunks_exact_mut(WORD) {
        word.copy_from_slice(&pattern.to_le_bytes());
    }
    block
}

/// Appends `len` bytes by repeating `pattern`. The output must have capacity for a block more.
#[inline(always)]
fn fill_blocks(out: &mut Destination<'_>, pattern: Word, mut len: usize) {
    while len > LONG_BLOCK {
        ensured(out.push(block_of(pattern), LONG_BLOCK));
        len -= LONG_BLOCK;
    }
    ensured(out.push(block_of(pattern), len));
}

/// Appends `len` bytes, which must fit, by repeating the low `stride` bytes of `pattern`.
#[inline(always)]
fn fill(out: &mut Destination<'_>, pattern: Word, stride: usize, mut len: usize) {
    while stride == WORD && len >= LONG_BLOCK && out.push(block_of(pattern), LONG_BLOCK) {
        len -= LONG_BLOCK;
    }
    fill_words(out, pattern, stride, len);
}

#[inline(always)]
fn fill_words(out: &mut Destination<'_>, mut pattern: Word, stride: usize, mut len: usize) {
    while len > WORD && out.push(pattern.to_le_bytes(), stride) {
        len = len.minus(stride);
    }
    if !out.push(pattern.to_le_bytes(), len) {
        for _ in 0..len {
            ensured(out.push([pattern as u8], 1));
            pattern >>= 8;
        }
    }
}
