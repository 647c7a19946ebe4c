// SPDX-License-Identifier: GPL-2.0

//! Extents of every sector size. tools/rig/checks/btrfs_extents.py reads those that a kernel wrote.

use crate::inputs::{literal_stream, noise, records, stream, HELLO};
use crate::running::{assert_gives, assert_needs, refused, run};
use fastrand::Rng;
use lzo_rs_core::Format;

pub const SECTORS: [usize; 5] = [4096, 8192, 16384, 32768, 65536];
const STRICT: &str = "decompress --framing btrfs";
const SALVAGE: &str = "decompress --framing btrfs --salvage";

pub fn frame(streams: &[Vec<u8>], sector: usize) -> Vec<u8> {
    let field = |len: usize| u32::try_from(len).unwrap().to_le_bytes();
    let mut extent = vec![0; 4];
    for stream in streams {
        extent.extend(field(stream.len()).iter().chain(stream));
        while extent.len() % sector > sector - 4 {
            extent.push(0);
        }
    }
    let total = field(extent.len());
    extent[..4].copy_from_slice(&total);
    extent
}

pub fn streams(data: &[u8], sector: usize) -> Vec<Vec<u8>> {
    let encode = |piece| stream(Format::Lzo, piece);
    data.chunks(sector).map(encode).collect()
}

/// A sector of data whose stream has `len` bytes: a byte, a match that repeats it, and literals.
fn sector_with_stream_of(rng: &mut Rng, sector: usize, len: usize) -> (Vec<u8>, Vec<u8>) {
    let noise = noise(rng, sector);
    let with_run = |run: usize| {
        let opcode = match run.checked_sub(35) {
            None => vec![32 + run as u8 - 3],
            Some(more) => [vec![32], vec![0; more / 255], vec![(more % 255) as u8 + 1]].concat(),
        };
        let rest = literal_stream(&noise[run..]);
        let data = [&vec![7; run], &noise[run..]].concat();
        (data, [&[18, 7][..], &opcode, &[0, 0], &rest].concat())
    };
    let mut candidates = (4..sector / 8).map(with_run);
    candidates.find(|(_, stream)| stream.len() == len).unwrap()
}

#[test]
fn an_inline_extent() {
    let extent = [b"\x11\0\0\0\x09\0\0\0", HELLO].concat();
    assert_needs("--framing btrfs", &extent, b"hello");
    refused("--framing btrfs", HELLO, "its total length is");
}

#[test]
fn extents_of_each_sector_size_with_the_rest_of_their_last_sector() {
    let rng = &mut Rng::with_seed(1);
    for sector in SECTORS {
        let data = records(rng, (128 << 10) - 100);
        let mut extent = frame(&streams(&data, sector), sector);
        assert_needs("--framing btrfs", &extent, &data);
        extent.resize(extent.len().next_multiple_of(sector), 0);
        assert_eq!(assert_needs("--framing btrfs", &extent, &data).error, "");
    }
}

#[test]
fn padding_is_skipped_only_at_the_end_of_a_sector() {
    let rng = &mut Rng::with_seed(2);
    for sector in SECTORS {
        for left in 0..=4 {
            let (data, first) = sector_with_stream_of(rng, sector, sector - 8 - left);
            let alone = frame(std::slice::from_ref(&first), sector);
            assert_gives(&run(STRICT, &alone), 0, &data);
            let extent = frame(&[first, HELLO.to_vec()], sector);
            assert_gives(&run(STRICT, &extent), 0, &[&data[..], b"hello"].concat());
        }
    }
    // With larger sectors, a length does cross the 4 KiB mark.
    let rng = &mut Rng::with_seed(3);
    let data = noise(rng, 4066);
    let run_of_zeros = [&[32][..], &[0; 16], &[13, 0, 0]].concat();
    let literals = literal_stream(&data[19..]);
    let (body, end) = literals.split_at(literals.len() - 3);
    let first = [body, &run_of_zeros, end].concat();
    assert!((4093..4096).contains(&(8 + first.len())));
    let expected = [run("decompress", &first).out, b"hello".to_vec()].concat();
    let extent = frame(&[first, HELLO.to_vec()], 8192);
    assert_gives(&run(STRICT, &extent), 0, &expected);
}

#[test]
fn an_extent_in_the_middle_of_a_disk() {
    let rng = &mut Rng::with_seed(4);
    let data = records(rng, 20_000);
    let extent = frame(&streams(&data, 4096), 4096);
    let disk = [noise(rng, 21), extent, noise(rng, 10_000)].concat();
    let flags = "--offset 21 --framing btrfs --salvage";
    let outcome = assert_needs(flags, &disk, &data);
    assert!(outcome.error.contains("not decoded: 10000 bytes"));
    refused(
        "--offset 21 --framing btrfs",
        &disk,
        "more than the rest of a sector",
    );
}

#[test]
fn a_cut_extent_gives_its_start() {
    let data = records(&mut Rng::with_seed(5), 5 * 4096);
    let streams = streams(&data, 4096);
    let extent = frame(&streams, 4096);
    let second = 8 + streams[0].len();
    for (len, at_least) in [(second / 2, 1000), (second, 4096), (second + 2, 4096)] {
        let outcome = run(SALVAGE, &extent[..len]);
        assert!(outcome.out.len() >= at_least, "{}", outcome.error);
        assert_gives(&outcome, 1, &data[..outcome.out.len()]);
        refused("--framing btrfs", &extent[..len], "stops before");
    }
}

#[test]
fn wrong_lengths_are_named() {
    let data = records(&mut Rng::with_seed(6), 3 * 4096);
    let streams = streams(&data, 4096);
    let (mut extent, second) = (frame(&streams, 4096), 8 + streams[0].len());
    extent[second + 2] = 1;
    let message = format!("at byte {second}: a segment does not fit");
    refused("--framing btrfs", &extent, &message);
    assert_gives(&run(SALVAGE, &extent), 1, &data[..4096]);

    extent[3] = 1;
    refused("--framing btrfs", &extent, "its total length is");
    let too_long = frame(&[streams[0].clone(), stream(Format::Lzo, &[7; 4097])], 4096);
    refused("--framing btrfs", &too_long, "more than a sector");
}

#[test]
fn the_cap_holds_for_the_whole_extent() {
    let extent = frame(&streams(&[7; 8192], 4096), 4096);
    let flags = "--framing btrfs --max-output 8191";
    refused(flags, &extent, "`--max-output 8192`");
}
