// SPDX-License-Identifier: GPL-2.0

//! The plan against the careful parser, the planned loop on any plan, and when that loop is chosen.

extern crate std;

use super::parse::Parser;
use super::planned::{self, INPUT_MARGIN};
use super::stages::{Stage, Stages};
use crate::buffer::{Avx2, Destination, Plan, Source, MOST_LITERALS, NO_STEP, SPAN};
use crate::tests::round_trips::Xorshift;
use crate::{compress, worst_compressed_len, Format, Instruction, WorkMemory};
use std::{vec, vec::Vec};

/// The size, the length, the literals and the distance.
type Step = [usize; 4];

/// The step that starts `bytes` after one literal, if they start with a match.
fn careful_step(bytes: &[u8], zero_runs: bool) -> Option<Step> {
    let mut parser = Parser {
        rest: Source::new(bytes),
        last_literals: 1,
        zero_runs,
    };
    let Ok(Instruction::Match {
        distance,
        len,
        literals,
    }) = parser.instruction(false)
    else {
        return None;
    };
    let size = |parser: &Parser<'_>, literals| bytes.len() - parser.rest.len() + literals;
    let alone = [size(&parser, literals), len, literals, distance];
    parser.last_literals = literals;
    Some(match parser.instruction(false) {
        Ok(Instruction::Literals { len: run }) if run <= MOST_LITERALS => {
            [size(&parser, run), len, run, distance]
        }
        _ => alone,
    })
}

/// Every opcode, with each of the five bytes after it at the values where its meaning changes.
fn heads() -> impl Iterator<Item = [u8; 6]> {
    const EDGES: [u8; 14] = [0, 1, 3, 4, 14, 15, 16, 0x80, 221, 222, 245, 246, 0xfc, 0xff];
    const RUN_EDGES: [u8; 6] = [0, 1, 14, 15, 16, 0xff];

    let then = |edges: &'static [u8], index: usize| {
        move |head: [u8; 6]| {
            edges.iter().map(move |&byte| {
                let mut head = head;
                head[index] = byte;
                head
            })
        }
    };
    (0..=255)
        .map(|opcode| [opcode, 0, 0, 0, 0, 0])
        .flat_map(then(&EDGES, 1))
        .flat_map(then(&EDGES, 2))
        .flat_map(then(&RUN_EDGES, 3))
        .flat_map(then(&RUN_EDGES, 4))
        .flat_map(then(&RUN_EDGES[..4], 5))
}

#[test]
fn the_plan_agrees_with_the_careful_parser() {
    let check = |avx2: &Avx2| {
        let (mut plan, mut stream) = (Plan::new(), [0x55; INPUT_MARGIN]);
        for (index, head) in heads().enumerate() {
            // A prime, so that every place in a span meets every kind of head.
            let at = index % 101 % SPAN;
            stream[at..][..6].copy_from_slice(&head);
            avx2.plan(Source::new(&stream), &mut plan).unwrap();
            let [size, len, literals] = [&plan.size, &plan.len, &plan.literals].map(|all| all[at]);
            let step = [
                size.into(),
                len.into(),
                literals.into(),
                plan.distance[at].into(),
            ];
            let careful = [false, true].map(|zero_runs| careful_step(&stream[at..], zero_runs));
            if len != NO_STEP {
                assert_eq!(careful, [Some(step); 2], "{head:02x?}");
            } else if let [Some([_, len, ..]), Some(_)] = careful {
                let is_far = (16..32).contains(&head[0]);
                let last = head[2 + usize::from(head[0] & 7 == 0)];
                let looks_special = is_far && (last == 0 || head[2] == 0xff);
                assert!(len >= NO_STEP.into() || looks_special, "{head:02x?}");
            }
        }
    };
    Avx2::lend(check).expect("this test needs AVX2");
}

#[test]
fn a_plan_needs_the_bytes_that_it_reads() {
    let check = |avx2: &Avx2| {
        let plan = |len| avx2.plan(Source::new(&vec![0; len]), &mut Plan::new());
        assert_eq!([plan(SPAN + 4), plan(SPAN + 5)], [None, Some(())]);
    };
    Avx2::lend(check).expect("this test needs AVX2");
}

#[test]
fn no_plan_reaches_outside_a_buffer() {
    /// No stream has this byte, so it shows any access to what surrounds the buffers.
    const OUTSIDE: u8 = 0xee;

    let rng = &mut Xorshift(7);
    let mut total = 0;
    for _ in 0..20_000 {
        let (len, room) = (rng.within(0..=600), rng.within(0..=3000));
        let mut input = vec![OUTSIDE; len + 128];
        input[64..][..len].fill_with(|| rng.within(0..=0xe0) as u8);
        let mut memory = vec![OUTSIDE; room + 128];
        let mut out = Destination::new(&mut memory[64..][..room]);
        let _ = out.push([1; 64], 64);
        let mut parser = Parser {
            rest: Source::new(&input[64..][..len]),
            last_literals: rng.within(0..=4),
            zero_runs: true,
        };
        planned::follow(&mut parser, &mut out, |_, plan| {
            // Mostly plausible, so that the loop gets far.
            let mut any = |usual, most| match rng.within(0..=40) {
                0 => rng.within(0..=most),
                _ => rng.within(usual),
            };
            plan.size.fill_with(|| any(2..=40, 255) as u8);
            plan.len.fill_with(|| any(2..=40, 255) as u8);
            plan.literals.fill_with(|| any(0..=33, 255) as u8);
            plan.distance.fill_with(|| any(1..=64, 65535) as u16);
            Some(())
        });
        assert!(parser.rest.len() <= len);
        let written = out.len();
        assert!(!memory[64..][..written].contains(&OUTSIDE));
        let mut around = memory[..64].iter().chain(&memory[64 + room..]);
        assert!(around.all(|&byte| byte == OUTSIDE));
        total += written;
    }
    assert!(total > 20_000 * 100, "the loop hardly ran: {total}");
}

/// How many bytes of its stream the planned loop takes of `data`, in each of its stages.
fn planned_stages(format: Format, data: &[u8]) -> (Vec<usize>, usize) {
    let mut stream = vec![0; worst_compressed_len(data.len())];
    let len = compress(format, data, &mut stream, &mut WorkMemory::new()).unwrap();
    let (mut stages, mut planned) = (Stages::new(len, data.len()), Vec::new());
    let mut restored = vec![0; data.len()];
    super::run(
        Source::new(&stream[..len]),
        &mut Destination::new(&mut restored),
        |_| (),
        |parser, out, first| {
            let before = parser.rest.len();
            stages.run(parser, out, first);
            if stages.stage == Stage::Planned {
                planned.push(before - parser.rest.len());
            }
        },
    )
    .unwrap();
    assert!(restored == data);
    (planned, len)
}

/// Words from a small vocabulary, with a new one now and then.
fn text(len: usize) -> Vec<u8> {
    let rng = &mut Xorshift(1);
    let mut text: Vec<u8> = (0..64).collect();
    while text.len() < len {
        let word = rng.within(4..=12);
        if rng.within(0..=3) == 0 {
            text.extend((0..word).map(|_| rng.within(1..=255) as u8));
        } else {
            let from = text.len() - rng.within(word..=64);
            text.extend_from_within(from..from + word);
        }
    }
    text.truncate(len);
    text
}

#[test]
fn the_planned_loop_takes_most_of_a_text_in_stages_of_16_kib() {
    let (stages, len) = planned_stages(Format::Lzo, &text(1 << 17));
    assert!(stages.iter().sum::<usize>() > len * 9 / 10, "{stages:?}");
    let longest = stages.into_iter().max().unwrap();
    assert!(
        (16000..16384 + INPUT_MARGIN).contains(&longest),
        "{longest}"
    );
}

#[test]
fn it_takes_nothing_of_a_small_room_or_of_regular_data() {
    assert!(planned_stages(Format::Lzo, &text(16384)).0.is_empty());
    assert!(!planned_stages(Format::Lzo, &text(16385)).0.is_empty());

    let rng = &mut Xorshift(2);
    for (noise, rest) in [(2, &b"pointer"[..]), (8, b"constant"), (40, b"a long run")] {
        let record = |_| {
            let noise = Vec::from_iter((0..noise).map(|_| rng.within(1..=255) as u8));
            [&noise, rest].concat()
        };
        let data = Vec::from_iter((0..8000).flat_map(record));
        assert_eq!(planned_stages(Format::Lzo, &data).0, [0; 0], "{noise}");
    }
}
