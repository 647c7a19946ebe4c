// SPDX-License-Identifier: GPL-2.0

//! Every level writes every form of instruction, and what it writes decodes to the data.

use super::std::{collections::BTreeSet, format, string::String, vec, vec::Vec};
use crate::*;
use core::ops::RangeInclusive;

pub(crate) struct Xorshift(pub(crate) u64);

impl Xorshift {
    pub(crate) fn within(&mut self, range: RangeInclusive<usize>) -> usize {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        range.start() + (self.0 >> 32) as usize % (range.end() - range.start() + 1)
    }

    /// Half the time it is close to one of the `limits`, and otherwise below one.
    fn around(&mut self, limits: &[usize]) -> usize {
        let limit = limits[self.within(0..=limits.len() - 1)];
        match self.within(0..=1) {
            0 => self.within(limit.saturating_sub(3)..=limit + 3),
            _ => self.within(0..=limit),
        }
    }
}

/// Noise, zeros and copies, with lengths and distances at which the forms change.
fn data(rng: &mut Xorshift, len: usize) -> Vec<u8> {
    let (mut data, mut noise_starts) = (Vec::new(), vec![0]);
    while data.len() < len {
        let noise = rng.around(&[0, 0, 0, 3, 3, 3, 18, 18, 18, 18, 18, 273, 273, 2313]);
        noise_starts.extend((noise > 8).then_some(data.len()));
        data.extend((0..noise).map(|_| rng.within(0..=255) as u8));

        let count = rng.around(&[8, 8, 9, 9, 33, 33, 264, 288, 2051, 2328]);
        let distance = match rng.within(0..=5) {
            0 => {
                data.resize(data.len() + count, 0);
                continue;
            }
            1 | 2 => rng.around(&[8, 32, 2048, 0x4000, 0x8000, 0xbfff]),
            // Every search remembers the places just after a match.
            _ => {
                let back = rng.within(1..=noise_starts.len().min(80));
                data.len() - noise_starts[noise_starts.len() - back]
            }
        };
        if (1..=data.len()).contains(&distance) {
            (0..count).for_each(|_| data.push(data[data.len() - distance]));
        }
    }
    data.truncate(len);
    data
}

/// The form of the instruction that starts `bytes`.
fn form(bytes: &[u8], instruction: Instruction) -> String {
    let length_bytes = |mask: u8| match bytes {
        [opcode, ..] if opcode & mask != 0 => "no length byte",
        [_, 1..=255, ..] => "a length byte",
        _ => "several length bytes",
    };
    match (instruction, bytes[0]) {
        (Instruction::End, _) => "end".into(),
        (Instruction::Zeros { literals, .. }, _) => format!("zeros, then {literals}"),
        (Instruction::Literals { .. }, 16..) => "counted literals".into(),
        (Instruction::Literals { .. }, _) => format!("literals, {}", length_bytes(15)),
        (Instruction::Match { literals, .. }, 64..) => format!("near, then {literals}"),
        (_, 32..) => format!("mid, {}", length_bytes(31)),
        (_, 24..) => format!("farthest, {}", length_bytes(7)),
        (_, 16..) => format!("far, {}", length_bytes(7)),
        _ => "a match that depends on the literals before it".into(),
    }
}

fn every_form(format: Format) -> BTreeSet<String> {
    let mut forms = BTreeSet::from(["end".into(), "counted literals".into()]);
    for name in ["literals", "mid", "far", "farthest"] {
        let lengths = ["no length byte", "a length byte", "several length bytes"];
        forms.extend(lengths.map(|length| format!("{name}, {length}")));
    }
    for literals in 0..=3 {
        forms.insert(format!("near, then {literals}"));
        forms.extend((format == Format::LzoRle).then(|| format!("zeros, then {literals}")));
    }
    forms
}

/// Returns the stream, once both decoders have restored the data from it.
fn round_trip(format: Format, level: Level, data: &[u8], forms: &mut BTreeSet<String>) -> Vec<u8> {
    let mut stream = vec![0; worst_compressed_len(data.len())];
    let len = compress_level(format, level, data, &mut stream, &mut WorkMemory::new()).unwrap();
    stream.truncate(len);

    let (mut quickly, mut carefully) = (vec![0xa5; data.len()], vec![0xa5; data.len()]);
    assert_eq!(decompress(&stream, &mut quickly), Ok(data.len()));
    let observe = |step: Step| forms.extend([form(&stream[step.offset..], step.instruction)]);
    let traced = decompress_traced(&stream, &mut carefully, observe);
    assert_eq!(traced, Ok(data.len()));
    assert!(quickly == data && carefully == data, "{format:?} {level:?}");
    stream
}

fn encoders() -> impl Iterator<Item = (Format, Level)> {
    let levels = [Level::Fast, Level::Default, Level::Dense].into_iter();
    levels.flat_map(|level| [(Format::Lzo, level), (Format::LzoRle, level)])
}

#[test]
#[cfg(not(miri))]
fn every_level_writes_every_form() {
    for (format, level) in encoders() {
        let (rng, mut forms) = (&mut Xorshift(0x9e37_79b9_7f4a_7c15), BTreeSet::new());
        for _ in 0..300 {
            let len = rng.around(&[20, 238, 4096, 4096, 8192, 16384, 1 << 16, 1 << 17]);
            round_trip(format, level, &data(rng, len), &mut forms);
        }
        assert_eq!(forms, every_form(format), "{format:?} {level:?}");
    }
}

/// With its length byte and three literals after it, such a match would spell a run of zeros.
#[test]
fn a_far_match_is_never_taken_for_zeros() {
    let rng = &mut Xorshift(1);
    for (format, level) in encoders() {
        for len in (260..=265).step_by(if cfg!(miri) { 6 } else { 1 }) {
            let noise: Vec<u8> = (0..len + 8).map(|_| rng.within(1..=255) as u8).collect();
            let mut data = noise.clone();
            data.resize(0x803f, 0xee);
            data.extend([&noise[..len], b"\0\0\0", &[0xee; 40]].concat());
            let mut forms = BTreeSet::new();
            round_trip(format, level, &data, &mut forms);
            assert!(forms.iter().any(|form| form.starts_with("farthest")));
        }
    }
}
