// SPDX-License-Identifier: GPL-2.0

//! Writes streams from the whole grammar, with the instructions that no fast encoder emits.
//!
//! It shares no code with the codec, so that one misreading of the format cannot hide in both.

use fastrand::Rng;

/// A valid stream under construction.
#[derive(Clone, Default)]
pub struct Writer {
    /// The stream so far.
    pub bytes: Vec<u8>,
    /// How many bytes it decodes to.
    pub decoded: usize,
    last_literals: usize,
    zero_runs: bool,
}

/// A number from `low` to `high`: often at either end, and otherwise mostly small.
fn pick(rng: &mut Rng, low: usize, high: usize) -> usize {
    let span = high - low;
    match rng.u8(..8) {
        0 => low + rng.usize(..=span.min(1)),
        1 => high - rng.usize(..=span.min(1)),
        2 => rng.usize(low..=high),
        _ => low + rng.usize(..=span.min(40)),
    }
}

impl Writer {
    /// Starts a stream with a header for `version`, if any, and `literals` bytes.
    pub fn new(version: Option<u8>, literals: usize, rng: &mut Rng) -> Self {
        let mut writer = Self::default();
        if let Some(version) = version {
            writer.bytes.extend([17, version]);
            writer.zero_runs = version != 0;
        }
        if literals < 4 || (literals <= 238 && rng.bool()) {
            writer.bytes.push(17 + literals as u8);
            writer.push_literals(literals, rng);
        } else {
            writer.literal_run(literals, rng);
        }
        writer
    }

    fn push_literals(&mut self, len: usize, rng: &mut Rng) {
        self.bytes.extend((0..len).map(|_| rng.u8(..)));
        self.decoded += len;
        self.last_literals = len;
    }

    fn opcode(&mut self, base: u8, mask: usize, len: usize) {
        if len <= mask {
            self.bytes.push(base | len as u8);
        } else {
            let beyond = len - mask - 1;
            self.bytes.push(base);
            self.bytes.resize(self.bytes.len() + beyond / 255, 0);
            self.bytes.push((beyond % 255 + 1) as u8);
        }
    }

    /// Adds 4 or more literals, after an instruction that had none.
    pub fn literal_run(&mut self, len: usize, rng: &mut Rng) {
        self.opcode(0, 15, len - 3);
        self.push_literals(len, rng);
    }

    /// Adds a match in the form for distances up to 16384, with `trailing` literals.
    pub fn mid_match(&mut self, distance: usize, len: usize, trailing: usize, rng: &mut Rng) {
        self.opcode(32, 31, len - 2);
        self.bytes
            .extend((((distance - 1) << 2 | trailing) as u16).to_le_bytes());
        self.decoded += len;
        self.push_literals(trailing, rng);
    }

    /// Adds one random instruction, unless the one that it drew cannot stand here.
    pub fn any_instruction(&mut self, rng: &mut Rng) {
        let (history, start) = (self.decoded, self.bytes.len());
        let trailing = if rng.bool() { 0 } else { rng.usize(1..=3) };
        let long = [9, 33, 70, 600][rng.usize(..4)];
        let len = match rng.u8(..10) {
            0..=2 if self.last_literals == 0 => {
                let len = pick(rng, 4, long);
                return self.literal_run(len, rng);
            }
            0 if self.last_literals < 4 || history > 2048 => {
                let (base, len) = if self.last_literals < 4 {
                    (1, 2)
                } else {
                    (2049, 3)
                };
                let d = pick(rng, base, history.min(base + 1023)) - base;
                self.bytes
                    .extend([((d & 3) << 2 | trailing) as u8, (d >> 2) as u8]);
                len
            }
            3 | 4 => {
                let (d, len) = (pick(rng, 1, history.min(2048)) - 1, rng.usize(3..=8));
                self.bytes.extend([
                    ((len - 1) << 5 | (d & 7) << 2 | trailing) as u8,
                    (d >> 3) as u8,
                ]);
                len
            }
            5 | 6 => {
                let (distance, len) = (pick(rng, 1, history.min(16384)), pick(rng, 3, long));
                return self.mid_match(distance, len, trailing, rng);
            }
            7 | 8 if history > 16384 => {
                let (d, len) = (pick(rng, 1, history.min(49151) - 16384), pick(rng, 3, long));
                self.opcode(16 | (d >> 14 << 3) as u8, 7, len - 2);
                self.bytes
                    .extend(((d << 2 | trailing) as u16).to_le_bytes());
                if self.zero_runs && matches!(self.bytes[start..], [24..=31, 0xfc..=0xff, 0xff, ..])
                {
                    return self.bytes.truncate(start);
                }
                len
            }
            9 if self.zero_runs => {
                let most = if rng.u8(..8) == 0 { 2047 } else { long };
                let beyond = pick(rng, 0, most);
                self.bytes.extend([
                    24 | (beyond & 7) as u8,
                    0xfc | trailing as u8,
                    0xff,
                    (beyond >> 3) as u8,
                ]);
                beyond + 4
            }
            _ => return,
        };
        self.decoded += len;
        self.push_literals(trailing, rng);
    }

    /// Adds the end marker, and returns the stream and its decoded length.
    pub fn finish(mut self) -> (Vec<u8>, usize) {
        self.bytes.extend([17, 0, 0]);
        (self.bytes, self.decoded)
    }
}

/// A random valid stream, and its decoded length.
pub fn stream(rng: &mut Rng) -> (Vec<u8>, usize) {
    sized_stream(400, 4, rng)
}

/// Like [`stream`], and about a tenth as long.
pub fn short_stream(rng: &mut Rng) -> (Vec<u8>, usize) {
    sized_stream(30, 32, rng)
}

fn sized_stream(instructions: usize, far_one_in: u8, rng: &mut Rng) -> (Vec<u8>, usize) {
    let version = [None, None, Some(1), Some(1), Some(0), Some(rng.u8(..))][rng.usize(..6)];
    let mut writer = Writer::new(version, pick(rng, 1, 300), rng);
    // A long match early on brings the far forms within reach.
    if rng.u8(..far_one_in) == 0 {
        let len = [2000, 16300, 32700, 49100][rng.usize(..4)];
        writer.mid_match(writer.decoded, len, 0, rng);
    }
    for _ in 0..pick(rng, 0, instructions) {
        writer.any_instruction(rng);
    }
    writer.finish()
}

/// `stream` truncated, extended or corrupted.
pub fn damaged(stream: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut stream = stream.to_vec();
    let len = stream.len();
    match rng.u8(..6) {
        0 => stream.truncate(rng.usize(..len)),
        1 => stream.truncate(len - pick(rng, 1, len)),
        2 => stream.extend((0..pick(rng, 1, 64)).map(|_| rng.u8(..))),
        3 => stream[rng.usize(..len)] ^= 1 << rng.u8(..8),
        4 => stream[len - pick(rng, 1, len)] = rng.u8(..),
        _ => {
            for _ in 0..rng.u8(1..=4) {
                stream[rng.usize(..len)] = [0, 16, 17, 24, 32, 0xfc, 0xff][rng.usize(..7)];
            }
        }
    }
    stream
}
