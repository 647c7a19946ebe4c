// SPDX-License-Identifier: GPL-2.0

//! Tables of numbers.

use crate::{fill, kind, skewed, Kind};

pub(crate) const KINDS: &[Kind] = &[
    kind("64-bit integers below 100", |rng, data, len| {
        fill(data, len, |_| rng.u64(..100).to_le_bytes());
    }),
    kind("64-bit integers below 1,000", |rng, data, len| {
        fill(data, len, |_| rng.u64(..1000).to_le_bytes());
    }),
    kind("64-bit integers below 50,000", |rng, data, len| {
        fill(data, len, |_| rng.u64(..50_000).to_le_bytes());
    }),
    kind("64-bit integers below 2^24", |rng, data, len| {
        fill(data, len, |_| rng.u64(..1 << 24).to_le_bytes());
    }),
    kind("64-bit integers below 2^32", |rng, data, len| {
        fill(data, len, |_| rng.u64(..1 << 32).to_le_bytes());
    }),
    kind("64-bit integers of either sign", |rng, data, len| {
        fill(data, len, |_| rng.i64(-3000..3000).to_le_bytes());
    }),
    kind("64-bit integers, big-endian", |rng, data, len| {
        fill(data, len, |_| u64::from(skewed(rng, 1 << 20)).to_be_bytes());
    }),
    kind("64-bit counter", |_, data, len| {
        fill(data, len, |index| u64::from(index).to_le_bytes());
    }),
    kind("64-bit timestamps", |rng, data, len| {
        let mut time: u64 = 1_700_000_000_000;
        fill(data, len, |_| {
            time += rng.u64(..2000);
            time.to_le_bytes()
        });
    }),
    kind("pointers", |rng, data, len| {
        let address = |offset: u32| 0x7f3a_1200_0000 + 16 * u64::from(offset);
        fill(data, len, |_| address(skewed(rng, 1 << 22)).to_le_bytes());
    }),
    kind("32-bit integers below 16", |rng, data, len| {
        fill(data, len, |_| rng.u32(..16).to_le_bytes());
    }),
    kind("32-bit integers below 256", |rng, data, len| {
        fill(data, len, |_| rng.u32(..256).to_le_bytes());
    }),
    kind("32-bit integers below 5,000", |rng, data, len| {
        fill(data, len, |_| rng.u32(..5000).to_le_bytes());
    }),
    kind("32-bit integers, sorted", |rng, data, len| {
        let mut value: u32 = 0;
        fill(data, len, |_| {
            value += rng.u32(..3);
            value.to_le_bytes()
        });
    }),
    kind("16-bit token numbers", |rng, data, len| {
        fill(data, len, |_| (skewed(rng, 50_000) as u16).to_le_bytes());
    }),
    kind("doubles, whole", |rng, data, len| {
        fill(data, len, |_| f64::from(rng.u32(..10_000)).to_le_bytes());
    }),
    kind("doubles, prices", |rng, data, len| {
        let mut cents = 50_000;
        fill(data, len, |_| {
            cents += rng.i32(-20..=20);
            (f64::from(cents) / 100.0).to_le_bytes()
        });
    }),
    kind("doubles, from floats", |rng, data, len| {
        fill(data, len, |_| f64::from(rng.f32()).to_le_bytes());
    }),
    kind("floats, quantised", |rng, data, len| {
        fill(data, len, |_| (f32::from(rng.i8(..)) / 127.0).to_le_bytes());
    }),
];
