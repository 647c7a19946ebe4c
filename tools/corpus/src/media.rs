// SPDX-License-Identifier: GPL-2.0

//! Images and sound.

use crate::{fill, kind, skewed, Kind};
use fastrand::Rng;

/// A value that drifts by up to `step`, within `0..=limit`.
fn drift(rng: &mut Rng, value: &mut i32, step: i32, limit: i32) -> i32 {
    *value = (*value + rng.i32(-step..=step)).clamp(0, limit);
    *value
}

/// Rows of glyphs on a plain background, with four bytes to a pixel.
fn screenshot(rng: &mut Rng, data: &mut Vec<u8>, len: usize) {
    let glyphs: Vec<u128> = (0..60).map(|_| rng.u128(..) & rng.u128(..)).collect();
    fill(data, len, |_| {
        let line: Vec<u128> = (0..rng.u8(..100))
            .map(|_| glyphs[skewed(rng, 60) as usize])
            .collect();
        let pixel = |index: usize| {
            let (y, x) = (index / 800, index % 800);
            match line.get(x / 8).map(|glyph| glyph >> (8 * y + x % 8) & 1) {
                Some(1) => [0x20, 0x20, 0x28, 0xff],
                _ => [0xf4, 0xf2, 0xf0, 0xff],
            }
        };
        (0..16 * 800).flat_map(pixel).collect::<Vec<u8>>()
    });
}

pub(crate) const KINDS: &[Kind] = &[
    kind("screenshot", screenshot),
    kind("photograph, RGB", |rng, data, len| {
        let mut light = 128;
        fill(data, len, |_| {
            let light = drift(rng, &mut light, 2, 220) as u8;
            [light + 20, light + 8 + rng.u8(..3), light]
        });
    }),
    kind("photograph, RGBA", |rng, data, len| {
        let mut colour = [90, 120, 60];
        fill(data, len, |_| {
            let [r, g, b] = colour.each_mut().map(|part| drift(rng, part, 1, 255) as u8);
            [r, g, b, 0xff]
        });
    }),
    kind("photograph, grey", |rng, data, len| {
        let mut light = 128;
        fill(data, len, |_| [drift(rng, &mut light, 2, 255) as u8]);
    }),
    kind("gradient", |_, data, len| {
        fill(data, len, |index| {
            let (y, x) = (index / 1000, index % 1000);
            [x / 4, y, (x + y) / 5].map(|part| part as u8)
        });
    }),
    kind("sound, 16-bit stereo", |rng, data, len| {
        let mut level = 20_000;
        fill(data, len, |_| {
            let left = drift(rng, &mut level, 300, 40_000) - 20_000;
            [left, left + rng.i32(-9..9)]
                .map(|side| (side as i16).to_le_bytes())
                .concat()
        });
    }),
    kind("sound, quiet", |rng, data, len| {
        fill(data, len, |_| {
            (rng.i16(-4..=4) + rng.i16(-4..=4)).to_le_bytes()
        });
    }),
    kind("sound, mono in both channels", |rng, data, len| {
        let mut level = 1000;
        fill(data, len, |_| {
            (drift(rng, &mut level, 40, 2000) as i16 - 1000)
                .to_le_bytes()
                .repeat(2)
        });
    }),
];
