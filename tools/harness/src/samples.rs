// SPDX-License-Identifier: GPL-2.0

//! Random data with the features that steer an encoder.

use fastrand::Rng;

/// Lengths and distances at which the format or the encoder changes its ways.
const THRESHOLDS: [usize; 14] = [
    4, 8, 16, 19, 33, 238, 264, 273, 288, 2048, 2051, 16384, 32768, 49151,
];

/// Unlike `Rng::usize`, it gives the same numbers on 32 and on 64 bits.
fn below(rng: &mut Rng, limit: usize) -> usize {
    rng.u32(..limit as u32) as usize
}

fn near_threshold(rng: &mut Rng, limit: usize) -> usize {
    let count = THRESHOLDS
        .partition_point(|&threshold| threshold <= limit)
        .max(1);
    THRESHOLDS[below(rng, count)] + below(rng, 7) - 3
}

/// Noise, zeros, and repeats at all distances, mixed.
pub fn data(rng: &mut Rng) -> Vec<u8> {
    let len = match rng.u8(..16) {
        0..=3 => below(rng, 80),
        4..=8 => below(rng, 4096),
        9..=12 => 4096,
        13 => near_threshold(rng, usize::MAX),
        _ => below(rng, 150_000),
    };
    let longest = [4, 33, 300, 2051][below(rng, 4)];
    let alphabet = [1, 15, 255][below(rng, 3)];
    let mut data = Vec::with_capacity(len);
    while data.len() < len {
        let piece = match rng.bool() {
            true => near_threshold(rng, longest),
            false => 1 + below(rng, longest),
        };
        match rng.u8(..8) {
            0 => data.resize(data.len() + piece, 0),
            1..=4 if !data.is_empty() => {
                let distance = match rng.u8(..3) {
                    0 => 1 + below(rng, data.len()),
                    1 => (1 + below(rng, 40)).min(data.len()),
                    _ => near_threshold(rng, data.len()).min(data.len()),
                };
                for _ in 0..piece {
                    data.push(data[data.len() - distance]);
                }
            }
            _ => data.extend((0..piece).map(|_| rng.u8(..=alphabet))),
        }
    }
    data.truncate(len);
    data
}

/// Data of up to 128 KiB from a short `recipe`, which a fuzzer can change to good effect.
///
/// Each six bytes describe rows of noise and a repeat: the length of each, the distance of the
/// repeat in two bytes, how many rows there are, and which bits of the noise are clear.
pub fn from_recipe(recipe: &[u8], seed: u64) -> Vec<u8> {
    const LONGEST: usize = 128 << 10;

    let (mut data, mut rng) = (vec![0], Rng::with_seed(seed));
    for part in recipe.chunks_exact(6) {
        let [noise, repeated, low, high, rows, clear] = part.try_into().unwrap();
        for _ in 0..=rows {
            let start = data.len();
            data.resize(start + usize::from(noise), 0);
            rng.fill(&mut data[start..]);
            data[start..].iter_mut().for_each(|byte| *byte &= !clear);

            let distance = usize::from(u16::from_le_bytes([low, high])).clamp(1, data.len());
            let (from, end) = (data.len() - distance, data.len() + usize::from(repeated));
            while data.len() < end {
                data.extend_from_within(from..data.len().min(from + end - data.len()));
            }
            if data.len() >= LONGEST {
                data.truncate(LONGEST);
                return data;
            }
        }
    }
    data
}
