// SPDX-License-Identifier: GPL-2.0

//! Generates many kinds of data. A kind and a seed always give the same bytes.

mod heaps;
mod hostile;
mod media;
mod mixtures;
mod numbers;
mod records;
mod sparse;
mod tables;
mod text;

use fastrand::Rng;

pub use hostile::thin_matches;
pub use tables::{RANDOM_HEAP, RANDOM_TABLE};

/// Appends bytes until there are at least that many.
type Generator = fn(&mut Rng, &mut Vec<u8>, usize);

/// One kind of data.
#[derive(Clone, Copy)]
pub struct Kind {
    /// What it resembles.
    pub name: &'static str,
    generator: Generator,
}

const fn kind(name: &'static str, generator: Generator) -> Kind {
    Kind { name, generator }
}

impl Kind {
    /// `len` bytes of it.
    pub fn generate(self, seed: u64, len: usize) -> Vec<u8> {
        let mut data = Vec::with_capacity(len);
        (self.generator)(&mut Rng::with_seed(seed), &mut data, len);
        data.truncate(len);
        data
    }
}

/// Every kind.
pub fn kinds() -> Vec<Kind> {
    [
        numbers::KINDS,
        sparse::KINDS,
        text::KINDS,
        records::KINDS,
        media::KINDS,
        mixtures::KINDS,
        heaps::KINDS,
        hostile::KINDS,
    ]
    .concat()
}

/// Appends one `piece` after another, and gives each its number.
fn fill<T: AsRef<[u8]>>(data: &mut Vec<u8>, len: usize, mut piece: impl FnMut(u32) -> T) {
    let mut number = 0;
    while data.len() < len {
        data.extend_from_slice(piece(number).as_ref());
        number += 1;
    }
}

/// A number below `limit`, each about half as likely as one half its size. Words are like that.
fn skewed(rng: &mut Rng, limit: u32) -> u32 {
    let bits = rng.u32(1..=limit.ilog2() + 1);
    rng.u32(..limit.min(1 << bits))
}

fn noise(rng: &mut Rng, len: u32) -> Vec<u8> {
    (0..len).map(|_| rng.u8(..)).collect()
}

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[skewed(rng, choices.len() as u32) as usize]
}
