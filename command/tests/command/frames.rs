// SPDX-License-Identifier: GPL-2.0

//! Streams in frames that the command does not know. It must never invent data from those.

use crate::inputs::{noise, records, stream, FORMATS};
use crate::running::{assert_gives, assert_needs, refused, run};
use fastrand::Rng;
use lzo_rs_command::reading::{Cause, Framing, Layout, Mode};
use lzo_rs_core::Format;

/// Makes a header from the lengths of a stream and of its data.
type Header = fn(u32, u32) -> Vec<u8>;

const HIBERNATION: Header = |stream, _| u64::from(stream).to_le_bytes().into();
const F2FS: Header = |stream, _| [&stream.to_le_bytes()[..], &[0; 20]].concat();
const HEADERS: [Header; 7] = [
    HIBERNATION,
    F2FS,
    |_, _| Vec::new(),
    |stream, _| stream.to_le_bytes().into(),
    |stream, _| stream.to_be_bytes().into(),
    |_, data| data.to_le_bytes().into(),
    |stream, data| [data.to_be_bytes(), stream.to_be_bytes()].concat(),
];

fn frame(header: Header, alignment: usize, format: Format, data: &[u8]) -> Vec<u8> {
    let stream = stream(format, data);
    let mut frame = [header(stream.len() as u32, data.len() as u32), stream].concat();
    frame.resize(frame.len().next_multiple_of(alignment), 0);
    frame
}

/// A few blocks of one of the generated kinds, some after noise.
fn blocks(rng: &mut Rng) -> Vec<Vec<u8>> {
    let kind = rng.choice(lzo_rs_corpus::kinds()).unwrap();
    let mut block = |_| {
        let any = rng.usize(20..20_000);
        let (len, lead) = (
            rng.choice([any, 4096]).unwrap(),
            rng.choice([0, 0, 40, 600]),
        );
        let mut data = [noise(rng, lead.unwrap()), kind.generate(rng.u64(..), len)].concat();
        data.truncate(len);
        data
    };
    (0..4).map(&mut block).collect()
}

fn salvage(input: &[u8]) -> Vec<u8> {
    Layout::of(input, Mode::SALVAGE).decode(input).unwrap()
}

/// Whether `data` is the first few of `blocks`, whole.
fn was_written(data: &[u8], blocks: &[Vec<u8>]) -> bool {
    (1..=blocks.len()).any(|count| blocks[..count].concat() == data)
}

#[test]
fn salvaged_data_is_always_data_that_was_written() {
    let mut unadvised = 0;
    // In these, a wrong start swallows a whole stream, or the data holds a length by chance.
    let rare = [3598, 3664, 4811, 16_702, 109_764, 118_041, 125_162, 125_867];
    // In these, a wrong start has a match more than the right one.
    let close = [100_573, 106_916];
    for seed in (0..1500).chain(rare).chain(close) {
        let rng = &mut Rng::with_seed(seed);
        let (header, format) = (rng.choice(HEADERS).unwrap(), rng.choice(FORMATS).unwrap());
        let alignment = rng.choice([1, 4, 16, 64, 512, 4096, 16_384]).unwrap();
        let blocks = blocks(rng);
        let frames = blocks
            .iter()
            .map(|data| frame(header, alignment, format, data));
        let input = frames.collect::<Vec<_>>().concat();

        let data = salvage(&input[header(0, 0).len()..]);
        assert!(was_written(&data, &blocks), "seed {seed}");
        let remedy = Cause::of(&input, Framing::Raw).remedy();
        if let Some(remedy) = remedy.filter(|remedy| remedy.succeeds) {
            let input = &input[remedy.offset..];
            let data = Layout::of(input, remedy.mode).decode(input).unwrap();
            assert!(was_written(&data, &blocks), "seed {seed}, {remedy:?}");
        } else {
            unadvised += 1;
        }
    }
    assert!(unadvised <= 7, "{unadvised}");
}

#[test]
fn streams_without_frames_are_seldom_doubted() {
    let mut doubted = 0;
    for seed in 0..500 {
        let blocks = blocks(&mut Rng::with_seed(seed));
        let streams = blocks
            .iter()
            .map(|data| stream(FORMATS[seed as usize % 2], data));
        let data = salvage(&streams.collect::<Vec<_>>().concat());
        assert!(was_written(&data, &blocks), "seed {seed}");
        doubted += usize::from(data != blocks.concat());
    }
    assert!(doubted <= 15, "{doubted}");
}

#[test]
fn padding_ends_the_salvage_and_leads_to_the_next_block() {
    let rng = &mut Rng::with_seed(1);
    let blocks = [0; 5].map(|_| [noise(rng, 1000), records(rng, 3000)].concat());
    let frames = blocks
        .iter()
        .map(|data| frame(HIBERNATION, 4096, Format::Lzo, data));
    let input = frames.collect::<Vec<_>>().concat();
    let rest = 8 + stream(Format::Lzo, &blocks[0]).len();

    let outcome = assert_needs("--offset 8 --salvage", &input, &blocks[0]);
    assert!(
        outcome.error.contains(&format!("at offset {rest},")),
        "{}",
        outcome.error
    );
    refused("--salvage", &input, "`--offset 8 --salvage`");
    refused(
        &format!("--offset {rest} --salvage"),
        &input,
        "`--offset 4104 --salvage`",
    );
    assert_gives(
        &run("decompress --offset 4104 --salvage", &input),
        0,
        &blocks[1],
    );
}

#[test]
fn a_cluster_whose_header_passes_for_literals_is_no_whole_stream() {
    let clusters = (0..).map(|seed| records(&mut Rng::with_seed(seed), 16_384));
    let mut clusters = clusters.map(|data| (frame(F2FS, 4096, Format::LzoRle, &data), data));
    let passes = |input: &[u8]| lzo_rs_core::measure_prefix(input).is_ok();
    let (input, data) = clusters.find(|(input, _)| passes(input)).unwrap();
    assert_needs("--offset 24 --salvage", &input, &data);
    refused("--salvage", &input, "`--offset 24 --salvage`");
}

#[test]
fn a_whole_file_that_parses_by_chance_gets_a_warning() {
    // Noise of this length makes a header that starts a valid stream, and zeros keep it going.
    let files = (0..).map(|seed| {
        let rng = &mut Rng::with_seed(seed);
        let blocks = [noise(rng, 4096), records(rng, 16_384)];
        blocks
            .map(|data| frame(F2FS, 1, Format::Lzo, &data))
            .concat()
    });
    let is_valid = |input: &Vec<u8>| lzo_rs_core::decompressed_len(input).is_ok();
    let input = files.take(20_000).find(is_valid).unwrap();
    let error = run("decompress", &input).error;
    assert!(
        error.contains("by chance") && error.contains("--offset 24"),
        "{error}"
    );
}
