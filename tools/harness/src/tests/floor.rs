// SPDX-License-Identifier: GPL-2.0

//! No kind of data takes much more room or work than it would with the C.

use crate::check::{FORMATS, LEVELS};
use crate::oracle;
use lzo_rs_core::{
    compress_level, decompress, decompress_traced, worst_compressed_len, Format, Level, WorkMemory,
};
use lzo_rs_corpus::{kinds, Kind, RANDOM_HEAP, RANDOM_TABLE};

/// Pages of three sizes, the blocks of filesystems, and a whole file.
const UNITS: [usize; 5] = [4 << 10, 16 << 10, 64 << 10, 128 << 10, usize::MAX];

fn kind(name: &str) -> Kind {
    *kinds().iter().find(|kind| kind.name == name).unwrap()
}

/// The bytes of `data` in streams of `unit` bytes each, which must decode.
fn size(format: Format, level: Level, data: &[u8], unit: usize) -> usize {
    let mut stream = vec![0; worst_compressed_len(data.len())];
    let (mut restored, work) = (data.to_vec(), &mut WorkMemory::new());
    let encode = |piece: &[u8]| {
        let len = compress_level(format, level, piece, &mut stream, work).unwrap();
        restored[..piece.len()].fill(0xa5);
        assert_eq!(decompress(&stream[..len], &mut restored), Ok(piece.len()));
        assert!(restored.starts_with(piece));
        len
    };
    data.chunks(unit).map(encode).sum()
}

/// Describes each size that exceeds its limit, in percent, by more than 0.5% of the data.
fn excesses(kind: Kind, seed: u64, len: usize, default_limit: usize) -> Vec<String> {
    let (data, mut found) = (kind.generate(seed, len), Vec::new());
    for (format, unit) in FORMATS
        .into_iter()
        .flat_map(|format| UNITS.map(|unit| (format, unit)))
    {
        let c = data
            .chunks(unit)
            .map(|piece| oracle::compress(format, piece).len())
            .sum();
        let [fast, default, dense] = LEVELS.map(|level| size(format, level, &data, unit));
        // Level 1 gives up short matches, but never all compression.
        let fast_limit = if kind.name.contains("noise") {
            125
        } else {
            210
        };
        for (level, ours, theirs, limit) in [
            (1, fast, c, fast_limit),
            (2, default, c, default_limit),
            (3, dense, default, default_limit - 1),
        ] {
            if 100 * ours > limit * theirs && 200 * (ours - theirs) >= len {
                let name = kind.name;
                found.push(format!(
                    "{name} {seed}, {format:?}, level {level}, in units of {unit}: {ours} for {theirs}"
                ));
            }
        }
    }
    found
}

#[test]
fn every_kind_keeps_to_the_floor() {
    let promise = format!(" {} kinds", kinds().len());
    assert!(include_str!("../../../../Documentation/speed.rst").contains(&promise));
    let found = kinds()
        .into_iter()
        .flat_map(|kind| excesses(kind, 1, 512 << 10, 103));
    assert_eq!(found.collect::<Vec<_>>(), [""; 0]);
}

/// Two searches can fall into different rhythms on a table, so a few in a thousand miss
/// the floor by a little.
#[test]
fn tables_of_random_columns_stay_close_to_the_floor() {
    let over = |limit| move |(kind, seed)| excesses(kind, seed, 160 << 10, limit);
    let tables = (0..150).flat_map(|seed| [(RANDOM_TABLE, seed), (RANDOM_HEAP, seed)]);
    let missed: Vec<_> = tables.filter(|&one| !over(103)(one).is_empty()).collect();
    let described = |limit| {
        missed
            .iter()
            .copied()
            .flat_map(over(limit))
            .collect::<Vec<_>>()
    };
    assert!(missed.len() <= 2, "{:#?}", described(103));
    assert_eq!(described(105), [""; 0]);
}

/// Their streams are so short that the floor would overlook a tenth.
#[test]
fn runs_keep_to_the_floor_exactly() {
    for kind in kinds().iter().filter(|kind| kind.name.starts_with("runs")) {
        let data = kind.generate(1, 1 << 20);
        for unit in UNITS {
            let in_c = |piece| oracle::compress(Format::Lzo, piece).len();
            let theirs: usize = data.chunks(unit).map(in_c).sum();
            let ours = size(Format::Lzo, Level::Default, &data, unit);
            assert!(
                100 * ours <= 103 * theirs,
                "{}: {ours} for {theirs}",
                kind.name
            );
        }
    }
}

/// Each match makes the steps of a search short again, so their number tells its time.
#[test]
fn matches_by_chance_are_about_as_few_as_with_the_c() {
    let instructions = |stream: &[u8]| {
        let mut count = 0;
        decompress_traced(stream, &mut vec![0; 128 << 10], |_| count += 1).unwrap();
        count
    };
    let (mut stream, work) = (vec![0; 256 << 10], &mut WorkMemory::new());
    for (name, unit) in [
        ("hexadecimal digits", 128 << 10),
        ("lines of SHA-256 digests", 128 << 10),
        ("120 random bytes and 8 zeros", 4 << 10),
    ] {
        let (mut ours, mut theirs) = (0, 0);
        for piece in kind(name).generate(1, 32 << 20).chunks(unit) {
            let len = compress_level(Format::Lzo, Level::Default, piece, &mut stream, work);
            ours += instructions(&stream[..len.unwrap()]);
            theirs += instructions(&oracle::compress(Format::Lzo, piece));
        }
        assert!(ours < 2 * theirs, "{name}: {ours} for {theirs}");
    }
}

#[test]
fn every_level_recovers_wherever_noise_ends() {
    let text = kind("source code").generate(2, 1 << 20);
    for noise_len in [40_000, 49_152, 100_000, 256 << 10, 3 << 20] {
        let data = [kind("noise").generate(3, noise_len), text.clone()].concat();
        for level in LEVELS {
            let alone = size(Format::Lzo, level, &text, usize::MAX);
            let after_noise = size(Format::Lzo, level, &data, usize::MAX) - noise_len;
            assert!(
                after_noise < alone + alone / 10,
                "{after_noise} after {noise_len}"
            );
        }
    }
}
