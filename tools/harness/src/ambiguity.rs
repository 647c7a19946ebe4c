// SPDX-License-Identifier: GPL-2.0

//! Inputs whose obvious lzo-rle encoding would read as a run of zeros. Random ones never get there.

use crate::check::{Checker, LEVELS};
use anyhow::{ensure, Context, Result};
use fastrand::Rng;
use lzo_rs_core::{decompress_traced, Format, Instruction, Level};

/// Data that repeats `len` bytes at `distance`, then has `literals` new bytes, then a match.
///
/// One long run fills the gap, so that the encoder has no reason to forget the first copy.
fn data(distance: usize, len: usize, literals: usize, rng: &mut Rng) -> Vec<u8> {
    let mut noise = |len: usize| -> Vec<u8> { (0..len).map(|_| rng.u8(16..)).collect() };
    let (start, repeated) = (noise(15), noise(len));
    let gap = vec![1; distance - len];
    [
        &start,
        &repeated,
        &gap,
        &repeated,
        &[2, 3, 4][..literals],
        &start[4..],
        &noise(40),
    ]
    .concat()
}

fn contains(stream: &[u8], decoded: usize, wanted: Instruction) -> bool {
    let mut found = false;
    let result = decompress_traced(stream, &mut vec![0; decoded], |step| {
        found |= step.instruction == wanted
    });
    result.is_ok() && found
}

/// Tries every `stride`th ambiguous distance, with the lengths in and around the ambiguous ones.
/// Returns the number of inputs.
pub fn run(checker: &mut Checker, stride: usize) -> Result<usize> {
    LEVELS
        .into_iter()
        .map(|level| at_level(checker, level, stride))
        .sum()
}

fn at_level(checker: &mut Checker, level: Level, stride: usize) -> Result<usize> {
    let mut rng = Rng::with_seed(0);
    let (mut inputs, mut reached) = (0, 0);
    // A match of 269 bytes would leave an ambiguous one, if the encoder split it as it does those.
    let by_length_byte = (0x803f..=0xbfff)
        .step_by(64 * stride)
        .flat_map(|d| (260..=265).chain([269]).map(move |len| (d, len, 3)));
    let by_distance = (0xbffe..=0xc000)
        .flat_map(|d| (5..=12).flat_map(move |len| (0..=3).map(move |n| (d, len, n))));
    for (distance, len, literals) in by_length_byte.chain(by_distance) {
        let data = data(distance, len, literals, &mut rng);
        let case =
            || format!("{len} bytes repeated at distance {distance:#x}, then {literals} literals");
        checker
            .round_trips((Format::LzoRle, level), &data)
            .with_context(case)?;
        let plain = checker
            .round_trips((Format::Lzo, level), &data)
            .with_context(case)?;
        let instruction = Instruction::Match {
            distance,
            len,
            literals,
        };
        inputs += 1;
        reached +=
            usize::from((261..=264).contains(&len) && contains(&plain, data.len(), instruction));
    }
    // Plain lzo may use those matches, and so shows that the encoder does find them.
    ensure!(
        reached >= 512 / stride,
        "only {reached} inputs still lead {level:?} to an ambiguous match"
    );
    Ok(inputs)
}
