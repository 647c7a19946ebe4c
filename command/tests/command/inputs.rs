// SPDX-License-Identifier: GPL-2.0

//! Data and streams for the tests.

use fastrand::Rng;
use lzo_rs_core::{compress, worst_compressed_len, Format, WorkMemory};

pub const HELLO: &[u8] = b"\x16hello\x11\0\0";
pub const FORMATS: [Format; 2] = [Format::Lzo, Format::LzoRle];

pub fn noise(rng: &mut Rng, len: usize) -> Vec<u8> {
    (0..len).map(|_| rng.u8(..)).collect()
}

/// Words that recur, between numbers and some runs of zeros.
pub fn records(rng: &mut Rng, len: usize) -> Vec<u8> {
    let words: Vec<String> = (0..40)
        .map(|_| (0..rng.u8(3..14)).map(|_| rng.lowercase()).collect())
        .collect();
    let mut data = Vec::new();
    while data.len() < len {
        match rng.u8(..20) {
            0 => data.resize(data.len() + usize::from(rng.u8(..)), 0),
            1..=4 => data.extend(rng.u32(..).to_le_bytes()),
            _ => data.extend(rng.choice(&words).unwrap().bytes()),
        }
    }
    data.truncate(len);
    data
}

pub fn stream(format: Format, data: &[u8]) -> Vec<u8> {
    let mut stream = vec![0; worst_compressed_len(data.len())];
    let len = compress(format, data, &mut stream, &mut WorkMemory::new()).unwrap();
    stream.truncate(len);
    stream
}

/// A page and its stream.
pub fn page(rng: &mut Rng, format: Format) -> (Vec<u8>, Vec<u8>) {
    let data = records(rng, 4096);
    let stream = stream(format, &data);
    (data, stream)
}

/// The stream that has only literals, of which there must be more than 18.
pub fn literal_stream(data: &[u8]) -> Vec<u8> {
    let beyond = data.len() - 19;
    let length = [vec![0; 1 + beyond / 255], vec![(beyond % 255) as u8 + 1]].concat();
    [&length, data, b"\x11\0\0"].concat()
}
