// SPDX-License-Identifier: GPL-2.0

//! Compares the decoders on whole families of streams. Each function returns how many cases it ran.

use crate::check::Checker;
use crate::grammar::Writer;
use crate::oracle;
use crate::shrink::or_shrink;
use anyhow::Result;
use fastrand::Rng;

/// Exceeds every margin of the fast loop and of the block copies, in either buffer.
const MARGIN: usize = 104;
/// The planned loop needs between this many bytes of stream and [`MARGIN`] more.
const PLANNED_MARGIN: usize = 80;

fn compare(checker: &mut Checker, stream: &[u8], capacity: usize) -> Result<usize> {
    let what = || format!("stream, for a capacity of {capacity}");
    or_shrink(stream, what, |stream| {
        checker.decodes_like_the_c(stream, capacity)
    })
    .map(|()| 1)
}

/// Every input of up to `max_len` bytes, with no room, little room and enough.
pub fn short_inputs(checker: &mut Checker, max_len: usize) -> Result<usize> {
    let mut cases = 0;
    for len in 0..=max_len {
        for value in 0..1u32 << (8 * len) {
            for capacity in [0, 2, 300] {
                cases += compare(checker, &value.to_le_bytes()[..len], capacity)?;
            }
        }
    }
    Ok(cases)
}

/// A stream that has decoded `history` bytes, the last `state` of them as literals.
fn prefix(version: Option<u8>, history: usize, state: usize, rng: &mut Rng) -> Writer {
    let mut writer = Writer::new(version, 11, rng);
    writer.mid_match(11, history - 11 - state, state % 4, rng);
    if state == 4 {
        writer.literal_run(4, rng);
    }
    writer
}

/// The bytes after `opcode`, with each field at its boundaries. Some start with length bytes.
fn operands(opcode: u8, state: usize, history: usize) -> Vec<Vec<u8>> {
    let lengths: &[&[u8]] = match opcode {
        0 if state == 0 => &[&[1], &[14], &[255], &[0, 1]],
        16 | 24 | 32 => &[&[1], &[23], &[24], &[31], &[32], &[0xfc], &[0xff], &[0, 1]],
        _ => &[&[]],
    };
    let distance_fields = |base: usize, fields: &[usize]| -> Vec<Vec<u8>> {
        let lookbehind = [history, history + 1].map(|distance| distance.wrapping_sub(base));
        let fields = fields
            .iter()
            .chain(&lookbehind)
            .filter(|&&field| field < 1 << 14);
        let with_ss = fields.flat_map(|field| [field << 2, field << 2 | 3]);
        with_ss
            .map(|operand| vec![operand as u8, (operand >> 8) as u8])
            .collect()
    };
    let rests = match opcode {
        ..16 if state == 0 => vec![vec![]],
        ..16 | 64.. => [0, 1, 4, 5, 10, 255].map(|high| vec![high]).to_vec(),
        16..24 => distance_fields(0x4000, &[0, 1, 0x3fff]),
        24..32 => {
            let zero_runs = [0, 1, 3, 4, 255].map(|high| vec![0xfc, 0xff, high]);
            [
                distance_fields(0x8000, &[0, 0x3f, 0x3ffe, 0x3fff]),
                zero_runs.to_vec(),
            ]
            .concat()
        }
        32..64 => distance_fields(1, &[0, 2, 6, 7, 8, 15, 30, 31, 32, 0x3fff]),
    };
    let pairs = lengths
        .iter()
        .flat_map(|length| rests.iter().map(move |rest| [length, &rest[..]].concat()));
    pairs.collect()
}

/// Every opcode in every state, with boundary operands, near the ends of both buffers.
///
/// With a `stride` of 1 it tries each distance from the input's end with the output roomy, each
/// from the output's end with the input roomy, and both ends closing in together. A greater one
/// samples those.
pub fn handovers(checker: &mut Checker, stride: usize) -> Result<usize> {
    let mut rng = Rng::with_seed(0);
    let mut cases = 0;
    let mut scratch = vec![0; 1 << 17];
    for (version, history) in [
        (None, 40),
        (Some(1), 40),
        (None, 3072),
        (None, 49151),
        (Some(1), 49151),
    ] {
        for state in 0..=4 {
            let start = prefix(version, history, state, &mut rng).bytes;
            // Only the far opcodes and the longest mid distance need so long a history.
            let opcodes = if history > 3072 { 16..=33 } else { 0..=255 };
            for opcode in opcodes {
                for operand in operands(opcode, state, history) {
                    // Bytes below 16 are literal runs or short matches, so parsing goes on.
                    let instruction = [&start[..], &[opcode], &operand].concat();
                    let filler = (0..500).map(|_| if rng.bool() { rng.u8(..16) } else { 0 } | 1);
                    let stream: Vec<u8> = instruction.iter().copied().chain(filler).collect();
                    let (_, done) =
                        oracle::decompress(&stream[..instruction.len() + 3], &mut scratch);

                    for gap in (rng.usize(..stride)..=MARGIN).step_by(stride) {
                        let cut = &stream[..start.len() + gap];
                        cases += compare(checker, cut, done + 1000)?;
                        cases += compare(checker, cut, history + gap)?;
                        let longer = &stream[..start.len() + PLANNED_MARGIN + gap];
                        cases += compare(checker, longer, done + 1000)?;
                        cases += compare(checker, &stream, history + gap)?;
                        cases += compare(checker, &stream, done + gap - 1)?;
                    }
                }
            }
        }
    }
    Ok(cases)
}

/// Lengths whose zero bytes just fit a 32-bit sum, and just do not.
pub fn long_lengths(checker: &mut Checker) -> Result<usize> {
    let limit = u32::MAX as usize / 255;
    let mut cases = 0;
    for (start, operand) in [(&[0][..], 0), (&[18, b'a', 32], 0), (&[18, b'a', 16], 4)] {
        for zeros in limit - 3..=limit + 1 {
            let stream = [
                start,
                &vec![0; zeros],
                &[255, operand, 0],
                &[0; 300],
                &[17, 0, 0],
            ]
            .concat();
            checker.decodes_like_the_c(&stream, 4096)?;
            cases += 1;
        }
    }
    Ok(cases)
}
