// SPDX-License-Identifier: GPL-2.0

//! Data that tempts an encoder to write more bytes than it was given.

use crate::{kind, noise, Kind};
use fastrand::Rng;

/// `len` bytes of noise in which, after each `gap` bytes, `repeated` more come from `distance` back.
///
/// Such a match can take more bytes than it saves, because the literals after it need a new count.
/// The first one is long, to teach the encoder that distance.
pub fn thin_matches(
    rng: &mut Rng,
    len: usize,
    gap: usize,
    repeated: usize,
    distance: usize,
) -> Vec<u8> {
    let mut data = noise(rng, len as u32);
    for at in distance..len {
        if at < distance + 32 || at % (gap + repeated) >= gap {
            data[at] = data[at - distance];
        }
    }
    data
}

pub(crate) const KINDS: &[Kind] = &[
    // Each repeat ends a 64-bit word, and a few words of 48 bits pass for pointers.
    kind("noise with thin matches", |rng, data, len| {
        *data = thin_matches(rng, len, 21, 3, 2232);
        for word in data.chunks_exact_mut(8).skip(79).step_by(127) {
            word[6..].fill(0);
        }
    }),
];
