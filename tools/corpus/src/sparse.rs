// SPDX-License-Identifier: GPL-2.0

//! Data that is mostly one value.

use crate::{fill, kind, noise, skewed, Kind};
use fastrand::Rng;

/// One byte in `BYTES` differs from the `BACKGROUND` in a bit.
fn bitmap<const BYTES: u32, const BACKGROUND: u8>(rng: &mut Rng, data: &mut Vec<u8>, len: usize) {
    fill(data, len, |_| {
        [BACKGROUND ^ u8::from(rng.u32(..BYTES) == 0) << rng.u8(..8)]
    });
}

/// `PERCENT` of the numbers are not zero.
fn sparse_16_bit<const PERCENT: u8>(rng: &mut Rng, data: &mut Vec<u8>, len: usize) {
    let mut number = || u16::from(rng.u8(..100) < PERCENT) * rng.u16(..);
    fill(data, len, |_| number().to_le_bytes());
}

pub(crate) const KINDS: &[Kind] = &[
    kind("bitmap, a bit in 4 bytes", bitmap::<4, 0>),
    kind("bitmap, a bit in 12 bytes", bitmap::<12, 0>),
    kind("bitmap, a bit in 40 bytes", bitmap::<40, 0>),
    kind("bitmap, a bit in 125 bytes", bitmap::<125, 0>),
    kind("bitmap, a bit in 500 bytes", bitmap::<500, 0>),
    kind("bitmap, nearly full", bitmap::<60, 0xff>),
    kind("sparse matrix", |rng, data, len| {
        let mut cell = || if rng.u8(..10) == 0 { rng.f64() } else { 0.0 };
        fill(data, len, |_| cell().to_le_bytes());
    }),
    kind("pointers among zeros", |rng, data, len| {
        let mut slot =
            || u64::from(rng.u8(..3) == 0) * (0x5581_2300_0000 + 16 * rng.u64(..1 << 13));
        fill(data, len, |_| slot().to_le_bytes());
    }),
    kind("pointers 128 apart, and zeros", |_, data, len| {
        let pointer = |row: u32| 0x5581_2300_02a0 + 128 * u128::from(row);
        fill(data, len, |row| pointer(row).to_le_bytes());
    }),
    kind("pointers 128 apart, and constants", |_, data, len| {
        fill(data, len, |row| {
            let pointer = 0x5581_2300_02a0 + 128 * u64::from(row);
            [0x5581_1f40_7d18, 1, pointer, 64]
                .map(u64::to_le_bytes)
                .concat()
        });
    }),
    kind("sparse 32-bit counts", |rng, data, len| {
        let mut count = || u32::from(rng.u8(..6) == 0) * skewed(rng, 3000);
        fill(data, len, |_| count().to_le_bytes());
    }),
    kind("16-bit array, 1% not zero", sparse_16_bit::<1>),
    kind("16-bit array, 3% not zero", sparse_16_bit::<3>),
    kind("cache lines, 3% not zero", |rng, data, len| {
        fill(data, len, |_| match rng.u8(..100) {
            ..3 => noise(rng, 64),
            _ => vec![0; 64],
        });
    }),
    kind("hash table, a third full", |rng, data, len| {
        fill(data, len, |_| match rng.u8(..3) {
            0 => [rng.u64(..), 0x5581_0000_0000 + 32 * rng.u64(..1 << 16)]
                .map(u64::to_le_bytes)
                .concat(),
            _ => vec![0; 16],
        });
    }),
    kind("islands in zeros", |rng, data, len| {
        fill(data, len, |_| {
            let (island, sea) = (1 + skewed(rng, 200), skewed(rng, 4000));
            [noise(rng, island), vec![0; sea as usize]].concat()
        });
    }),
    kind("runs of bytes", |rng, data, len| {
        fill(data, len, |_| {
            vec![rng.u8(..12); 1 + skewed(rng, 300) as usize]
        });
    }),
    kind("runs of any byte, 4 to 200 long", |rng, data, len| {
        fill(data, len, |_| vec![rng.u8(..); rng.usize(4..=200)]);
    }),
    kind("runs of one byte, 4 to 200 long", |rng, data, len| {
        fill(data, len, |_| {
            [vec![b' '; rng.usize(4..=200)], noise(rng, 2)].concat()
        });
    }),
];
