// SPDX-License-Identifier: GPL-2.0

//! Noise, as in compressed or encrypted data, alone and between data that does compress.

use crate::text::{prose, source_code};
use crate::{fill, kind, noise, skewed, Generator, Kind};
use fastrand::Rng;

/// Noise and then the `other` kind in turns, for as many bytes as `lengths` says each time.
fn in_turns(
    rng: &mut Rng,
    data: &mut Vec<u8>,
    len: usize,
    other: Generator,
    lengths: fn(&mut Rng) -> (u32, u32),
) {
    let mut supply = Vec::new();
    other(rng, &mut supply, len);
    let mut supply = supply.into_iter().cycle();
    fill(data, len, |_| {
        let (of_noise, of_other) = lengths(rng);
        let mut piece = noise(rng, of_noise);
        piece.extend(supply.by_ref().take(of_other as usize));
        piece
    });
}

pub(crate) const KINDS: &[Kind] = &[
    kind("noise", |rng, data, len| {
        fill(data, len, |_| rng.u64(..).to_le_bytes());
    }),
    kind("256 KiB of noise, then prose", |rng, data, len| {
        in_turns(rng, data, len, prose, |_| (256 << 10, 4 << 20));
    }),
    kind("blocks that start with 40 KB of noise", |rng, data, len| {
        in_turns(rng, data, len, source_code, |_| (40_000, 131_072 - 40_000));
    }),
    kind("pages that start with noise", |rng, data, len| {
        in_turns(rng, data, len, source_code, |_| (2048, 2048));
    }),
    kind("archive of source code and noise", |rng, data, len| {
        let lengths = |rng: &mut Rng| (skewed(rng, 100_000), skewed(rng, 100_000));
        in_turns(rng, data, len, source_code, lengths);
    }),
    kind("packets with encrypted contents", |rng, data, len| {
        let header = noise(rng, 38);
        fill(data, len, |packet| {
            let size = rng.u32(60..1400);
            [&header, &packet.to_be_bytes()[..], &noise(rng, size)].concat()
        });
    }),
    kind("noise between pages of zeros", |rng, data, len| {
        let zeros: Generator = |_, data, _| data.push(0);
        let lengths = |rng: &mut Rng| (4096 * rng.u32(1..9), 4096 * rng.u32(1..3));
        in_turns(rng, data, len, zeros, lengths);
    }),
    kind("noise, padded to sectors", |rng, data, len| {
        fill(data, len, |_| {
            let size = rng.u32(200..9000);
            let mut file = noise(rng, size);
            file.resize(file.len().next_multiple_of(512), 0);
            file
        });
    }),
    kind("noise that comes twice", |rng, data, len| {
        fill(data, len, |_| {
            let size = rng.u32(100..6000);
            noise(rng, size).repeat(2)
        });
    }),
];
