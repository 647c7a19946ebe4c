// SPDX-License-Identifier: GPL-2.0

//! Tables whose columns are chosen at random. They find the cases that nobody thought of.

use crate::{fill, kind, noise, Kind};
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

/// Each seed gives a table with other columns.
pub const RANDOM_TABLE: Kind = kind("random table", |rng, data, len| {
    let count = [1, 1, 1, 2, 2, 3, 4, 6][rng.u8(..8) as usize];
    let columns: Vec<Column> = (0..count).map(|_| column(rng)).collect();
    fill::<Vec<u8>>(data, len, |row| {
        columns.iter().flat_map(|column| column(rng, row)).collect()
    });
});
