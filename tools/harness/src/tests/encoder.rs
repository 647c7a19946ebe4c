// SPDX-License-Identifier: GPL-2.0

//! What the encoder's streams look like, beyond being valid.

use crate::check::{encoders, Checker, FORMATS, LEVELS};
use crate::{oracle, samples};
use anyhow::Result;
use fastrand::Rng;
use lzo_rs_core::{decompress_traced, Format, Instruction};

fn noise(len: usize, rng: &mut Rng) -> Vec<u8> {
    (0..len).map(|_| rng.u8(1..)).collect()
}

#[test]
fn every_length_of_literals_and_of_match() -> Result<()> {
    let (checker, rng) = (&mut Checker::default(), &mut Rng::with_seed(3));
    for len in (0..=40).chain(236..=240).chain(270..=292).chain(526..=546) {
        let run = noise(len, rng);
        for data in [
            run.clone(),
            [&[9; 40][..], &run, &[9; 40], &run].concat(),
            vec![9; len],
        ] {
            for encoder in encoders() {
                let stream = checker.round_trips(encoder, &data)?;
                for room in stream.len() - 3..=stream.len() + 2 {
                    checker.stays_in_its_room(encoder, &data, room)?;
                }
            }
        }
    }
    Ok(())
}

/// The room may end anywhere, as between a match and the literals that trail it.
#[test]
fn every_room_for_records_that_differ_in_a_field() -> Result<()> {
    let (checker, rng) = (&mut Checker::default(), &mut Rng::with_seed(5));
    let record = |index: usize| [&b"the same start"[..], &noise(1 + index % 5, rng)].concat();
    let data: Vec<u8> = (0..10).flat_map(record).collect();
    for encoder in encoders() {
        for room in 0..=checker.round_trips(encoder, &data)?.len() {
            checker.stays_in_its_room(encoder, &data, room)?;
        }
    }
    Ok(())
}

/// The table's positions have 16 bits, so a match that it suggests may lie beyond the format's
/// reach, or seem to lie at no distance at all.
#[test]
fn a_match_is_taken_only_within_reach() -> Result<()> {
    let (checker, rng) = (&mut Checker::default(), &mut Rng::with_seed(6));
    let (lead, field, start) = (noise(8, rng), noise(40, rng), noise(12, rng));
    let held = [&start[..], &[0, 0], &field[1..4], &[0; 3]].concat();
    let records = [&held[..], &start, &[1]].concat();
    for distance in [0x3fff, 0x4000, 0x4001, 0xbffe, 0xbfff, 0xc000, 0x10000] {
        let filler = vec![9; distance - field.len() - records.len()];
        let data = [&lead[..], &field, &filler, &records, &field].concat();
        for encoder in encoders() {
            checker.round_trips(encoder, &data)?;
        }
    }
    Ok(())
}

#[test]
fn every_split_of_a_run_of_zeros() -> Result<()> {
    let checker = &mut Checker::default();
    for len in (28..40).chain(2050..=2070).chain(4105..=4120) {
        for after in 1..=5 {
            let data = [
                &b"first"[..],
                &vec![0; len],
                &b"after"[..after],
                b"first, and the rest",
            ]
            .concat();
            for level in LEVELS {
                let mut runs = 0;
                let stream = checker.round_trips((Format::LzoRle, level), &data)?;
                decompress_traced(&stream, &mut data.clone(), |step| {
                    runs += usize::from(matches!(step.instruction, Instruction::Zeros { .. }));
                })?;
                // The first few zeros are literals, and what a short match holds needs no run.
                let expected = |literals: usize| match len - literals {
                    ..=33 => 0,
                    rest => rest.div_ceil(2051),
                };
                assert!(
                    (expected(2)..=expected(0)).contains(&runs),
                    "{runs} runs for {len}"
                );
            }
        }
    }
    Ok(())
}

/// A long match is a run of zeros only if all of its period is.
#[test]
fn sparse_data_is_not_taken_for_zeros() -> Result<()> {
    let checker = &mut Checker::default();
    for period in 1..=40 {
        for at in 0..period {
            let byte = |index: usize| u8::from(index % period == at);
            let data: Vec<u8> = (0..700).map(byte).collect();
            for level in LEVELS {
                checker.round_trips((Format::LzoRle, level), &data)?;
            }
        }
    }
    Ok(())
}

/// Every processor writes the same streams, so there is one digest. Tuning the encoder changes it.
#[test]
fn digest_of_the_streams() -> Result<()> {
    let (checker, rng) = (&mut Checker::default(), &mut Rng::with_seed(4));
    let (mut digest, mut ours, mut theirs) = (0u32, [0; 3], 0);
    let mut inputs: Vec<_> = (0..60).map(|_| samples::data(rng)).collect();
    // Those seldom have stretches that save little, or noise that interrupts the search.
    let mut digits: Vec<_> = (0..200_000).map(|_| rng.u8(..16)).collect();
    digits[90_000..140_000].copy_from_slice(&noise(50_000, rng));
    digits.extend_from_within(170_000..);
    inputs.push(digits);
    for data in inputs {
        for format in FORMATS {
            for (level, total) in LEVELS.into_iter().zip(&mut ours) {
                let stream = checker.round_trips((format, level), &data)?;
                digest = stream
                    .iter()
                    .fold(digest, |sum, &byte| sum.wrapping_mul(31) ^ u32::from(byte));
                *total += stream.len();
            }
            theirs += oracle::compress(format, &data).len();
        }
    }
    let [fast, default, dense] = ours;
    assert!(
        dense < default && default < fast && default <= theirs + theirs / 50,
        "{ours:?} bytes against the C's {theirs}"
    );
    assert_eq!(digest, 1_185_810_921);
    Ok(())
}
