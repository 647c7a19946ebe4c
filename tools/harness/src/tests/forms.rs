// SPDX-License-Identifier: GPL-2.0

//! Other people's decoders were tested on the C's streams. So the forms that we write and the C
//! does not are exactly those that `Documentation/design.rst` justifies.

use crate::check::{encoders, Checker, Encoder, FORMATS};
use crate::{oracle, samples};
use anyhow::Result;
use fastrand::Rng;
use lzo_rs_core::{measure_traced, Instruction, Step};
use std::collections::BTreeSet;

const JUSTIFIED: [&str; 6] = [
    "a match of 3 bytes, near",
    "a match of more than 48 KiB",
    "the end after 1 to 3 literals",
    "the end after a match",
    "the end after zeros",
    "the first match after 4 literals",
];

fn steps(stream: &[u8]) -> Vec<Step> {
    let mut steps = Vec::new();
    measure_traced(stream, usize::MAX, |step, _| steps.push(step)).unwrap();
    steps
}

/// Names what a decoder must get right to run `step`, which follows `previous`.
fn form(opcode: u8, step: Step, previous: Option<Step>) -> Vec<String> {
    use Instruction::*;

    let spelling = match opcode {
        ..16 => "short",
        16..32 => "far",
        32..64 => "mid",
        64.. => "near",
    };
    let after = match previous.map(|step| step.instruction) {
        None => "the start",
        Some(Literals { .. }) => "a run of literals",
        Some(Match { literals: 0, .. }) => "a match",
        Some(Zeros { literals: 0, .. }) => "zeros",
        Some(_) => "1 to 3 literals",
    };
    match step.instruction {
        End => vec![format!("the end after {after}")],
        Literals { .. } => vec![format!("literals after {after}, counted: {}", opcode > 17)],
        Zeros { literals, .. } => vec![
            format!("zeros after {after}"),
            format!("zeros and {literals}"),
        ],
        Match {
            distance,
            len,
            literals,
        } => {
            let has_length_bytes = matches!(opcode, 16 | 24 | 32);
            let fits_near = distance <= 2048 && len <= 8;
            vec![
                format!("{spelling} after {after}"),
                format!(
                    "{spelling} and {literals}, {has_length_bytes}, {fits_near}, {}",
                    distance < len
                ),
                match len {
                    ..4 => format!("a match of {len} bytes, {spelling}"),
                    49153.. => "a match of more than 48 KiB".to_owned(),
                    _ => format!("a match from 0xbfff back: {}", distance == 0xbfff),
                },
                match step.written {
                    written @ ..5 => format!("the first match after {written} literals"),
                    _ => "a later match".to_owned(),
                },
            ]
        }
    }
}

fn add_forms(stream: &[u8], forms: &mut BTreeSet<String>) {
    let mut previous = None;
    for step in steps(stream) {
        forms.extend(form(stream[step.offset], step, previous));
        previous = Some(step);
    }
}

#[test]
fn only_the_justified_forms_are_ours_alone() -> Result<()> {
    let (checker, rng) = (&mut Checker::default(), &mut Rng::with_seed(5));
    let (mut ours, mut theirs) = (BTreeSet::new(), BTreeSet::new());
    let kinds = lzo_rs_corpus::kinds()
        .into_iter()
        .map(|kind| kind.generate(0, 60_000));
    let plain = [vec![], vec![7; 60_000], vec![0; 4096]];
    for data in kinds
        .chain((0..150).map(|_| samples::data(rng)))
        .chain(plain)
    {
        for format in FORMATS {
            add_forms(&oracle::compress(format, &data), &mut theirs);
        }
        for encoder in encoders() {
            add_forms(&checker.round_trips(encoder, &data)?, &mut ours);
        }
    }
    let ours_alone: Vec<_> = ours.difference(&theirs).collect();
    assert_eq!(ours_alone, JUSTIFIED);
    Ok(())
}

/// The first byte after any header, if the stream has a match or a run of zeros.
fn first_opcode(checker: &mut Checker, encoder: Encoder, data: &[u8]) -> Result<Option<u8>> {
    let stream = checker.round_trips(encoder, data)?;
    let steps = steps(&stream);
    Ok((steps.len() > 2).then_some(stream[steps[0].offset]))
}

#[test]
fn a_stream_with_a_match_starts_with_an_ordinary_opcode() -> Result<()> {
    let (checker, rng) = (&mut Checker::default(), &mut Rng::with_seed(6));
    for encoder in encoders() {
        assert_eq!(
            first_opcode(checker, encoder, &b"abcdefgh".repeat(512))?,
            Some(5)
        );
        assert_eq!(first_opcode(checker, encoder, &[b'a'; 4096])?, Some(1));
        for period in 1..300 {
            let start: Vec<u8> = (0..period).map(|_| rng.u8(..) & 0xf3).collect();
            for len in [period + 5, 2 * period + 30, 9000] {
                let data: Vec<u8> = start.iter().copied().cycle().take(len).collect();
                assert!(
                    first_opcode(checker, encoder, &data)? < Some(16),
                    "{period} in {len}"
                );
            }
        }
    }
    Ok(())
}
