// SPDX-License-Identifier: GPL-2.0

//! Tables whose columns are chosen at random. They find the cases that nobody thought of.

use crate::{fill, kind, noise, skewed, Kind};
use fastrand::Rng;

/// Gives the bytes of a row's cell.
type Column = Box<dyn Fn(&mut Rng, u32) -> Vec<u8>>;

fn column(rng: &mut Rng) -> Column {
    let width = [2, 4, 4, 8, 8, 8][rng.u8(..6) as usize];
    let bits = rng.u32(1..22.min(8 * width));
    let limit = rng.u32(1 << bits..2 << bits);
    let scale = [1, 1, 4, 10, 100][rng.u8(..5) as usize];
    let integer = move |value: u32| u64::from(value).to_le_bytes()[..width as usize].to_vec();
    let constant = if rng.bool() {
        integer(0)
    } else {
        noise(rng, width)
    };
    match rng.u8(..12) {
        0 => Box::new(move |_, _| constant.clone()),
        1 => Box::new(move |_, row| integer(row * scale)),
        2 => Box::new(move |rng, _| integer(rng.u32(..limit)).into_iter().rev().collect()),
        3 => Box::new(move |rng, _| integer(u32::from(rng.u8(..5) == 0) * rng.u32(..limit))),
        4 => Box::new(move |rng, _| {
            let value = f64::from(rng.u32(..limit)) / f64::from(scale);
            value.to_le_bytes().into()
        }),
        5 => Box::new(move |rng, _| {
            (rng.u32(..limit) as f32 / scale as f32)
                .to_le_bytes()
                .into()
        }),
        6 => Box::new(move |rng, _| {
            let address = 0x55d0_1234_0000 + 8 * u64::from(rng.u32(..limit));
            address.to_le_bytes().into()
        }),
        7 => Box::new(move |rng, _| format!("{},", rng.u32(..limit)).into()),
        8 => Box::new(move |rng, _| format!("key{:08x} ", rng.u32(..limit)).into()),
        _ => Box::new(move |rng, _| integer(rng.u32(..limit))),
    }
}

/// A column of 64 bits, as programs have in their heaps.
fn field(rng: &mut Rng) -> Column {
    let limit = 1 << rng.u32(1..22);
    let limit = rng.u32(limit..2 * limit);
    let base = [0x55d0_1234_0000, 0x7f3a_0000_0000 + (rng.u64(..64) << 26)][rng.u8(..2) as usize];
    let pointer = move |index: u32| base + 16 * u64::from(index);
    let word = |value: u64| value.to_le_bytes().to_vec();
    match rng.u8(..10) {
        0 => Box::new(move |_, _| word(0)),
        1 => Box::new(move |_, _| word(pointer(limit))),
        2 => Box::new(move |_, row| word(pointer(row * (1 + limit % 8)))),
        3 => Box::new(move |rng, _| word(pointer(rng.u32(..limit)))),
        4 => Box::new(move |rng, _| word(pointer(skewed(rng, limit)))),
        5 => Box::new(move |rng, _| word(u64::from(rng.bool()) * pointer(rng.u32(..limit)))),
        6 => Box::new(move |rng, _| word(rng.u32(..limit).into())),
        7 => Box::new(move |rng, _| word(u64::from(skewed(rng, limit)) << 32 | rng.u64(..4))),
        8 => Box::new(move |rng, _| word(skewed(rng, limit).into())),
        _ => Box::new(move |rng, _| word(rng.u64(..))),
    }
}

fn rows(rng: &mut Rng, data: &mut Vec<u8>, len: usize, column: fn(&mut Rng) -> Column, count: u8) {
    let columns: Vec<Column> = (0..count).map(|_| column(rng)).collect();
    fill::<Vec<u8>>(data, len, |row| {
        columns.iter().flat_map(|column| column(rng, row)).collect()
    });
}

/// Each seed gives a table with other columns.
pub const RANDOM_TABLE: Kind = kind("random table", |rng, data, len| {
    let count = [1, 1, 1, 2, 2, 3, 4, 6][rng.u8(..8) as usize];
    rows(rng, data, len, column, count);
});

/// Each seed gives records with other fields.
pub const RANDOM_HEAP: Kind = kind("random heap", |rng, data, len| {
    let count = rng.u8(1..=8);
    rows(rng, data, len, field, count);
});
