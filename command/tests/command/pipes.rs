// SPDX-License-Identifier: GPL-2.0

//! The same bytes give the same result from a file and from a pipe, however far they go on.

use crate::btrfs::{frame, streams, SECTORS};
use crate::inputs::{literal_stream, noise, records, stream, FORMATS, HELLO};
use crate::running::{assert_fails, assert_gives, shell, Outcome};
use fastrand::Rng;
use lzo_rs_core::{decompress, measure_prefix};

/// How much the command reads first, and the most that it counts of what a pipe has left.
const MIB: usize = 1 << 20;
const EMPTY: &[u8] = b"\x11\0\0";

/// The count and the offset in a remark on the bytes that give no data.
fn counted_rest(line: &str) -> Option<(usize, usize)> {
    let mut words = line.strip_prefix("lzo-rs: not decoded: ")?.split(' ');
    Some((
        words.next()?.parse().ok()?,
        words.next_back()?.parse().ok()?,
    ))
}

/// What a pipe may say in place of that remark.
fn as_a_pipe_counts(line: &str) -> String {
    match counted_rest(line) {
        Some((count, offset)) if count > MIB => {
            format!("lzo-rs: not decoded: more than {MIB} bytes at offset {offset}")
        }
        _ => line.to_owned(),
    }
}

/// Runs the command on a file and on a pipe, which must agree.
#[track_caller]
fn both_ways(arguments: &str, input: &[u8]) -> Outcome {
    let [file, pipe] = ["", "cat |"].map(|way| shell(&format!("{way} lzo-rs {arguments}"), input));
    let said = |outcome: &Outcome| Vec::from_iter(outcome.error.lines().map(as_a_pipe_counts));
    assert_eq!(said(&file), said(&pipe), "{arguments}");
    assert_gives(&pipe, file.status, &file.out);
    file
}

#[test]
fn a_length_is_checked_however_soon_the_streams_end() {
    let extent = frame(&[HELLO.to_vec()], 4096);
    for (flags, start, data) in [
        ("--salvage", HELLO, &b"hello"[..]),
        ("--framing btrfs", &extent, b""),
        ("--framing btrfs --salvage", &extent, b"hello"),
    ] {
        let input = [start, &[0; 2_000_000]].concat();
        let outcome = both_ways(&format!("decompress --length 5M {flags}"), &input);
        assert_gives(&outcome, 1, data);
        assert_fails(outcome, 1, &format!("ends at byte {}", input.len()));
    }
}

#[test]
fn only_zeros_may_follow_an_extent_however_many() {
    let extent = frame(&[HELLO.to_vec()], 4096);
    for zeros in [200_000, 2_000_000, 20_000_000] {
        let padded = [extent.clone(), vec![0; zeros]].concat();
        let outcome = both_ways("decompress --framing btrfs", &padded);
        assert_gives(&outcome, 0, b"hello");
        assert_eq!(outcome.error, "");
        let outcome = both_ways(
            "decompress --framing btrfs",
            &[padded, extent.clone()].concat(),
        );
        assert_fails(outcome, 1, "more than the rest of a sector");
    }
}

#[test]
fn streams_are_salvaged_from_before_any_number_of_zeros_in_little_memory() {
    let salvage = "lzo-rs decompress --framing joined --salvage";
    for (size, way, message) in [
        ("100M", "<in", "104857582 bytes at offset 18"),
        ("100M", "cat in |", "more than 1048576 bytes at offset 18"),
        ("400M", "<in", "419430382 bytes at offset 18"),
        ("400M", "cat in /dev/zero |", "`--max-output` limit"),
    ] {
        let line = format!("cat >in; truncate -s {size} in; ulimit -v 32768; {way} {salvage}");
        let outcome = shell(&line, &HELLO.repeat(2));
        assert_gives(&outcome, 1, b"hellohello");
        assert_fails(outcome, 1, message);
    }
}

#[test]
fn a_length_may_go_on_for_megabytes() {
    let run = [&[18, 7, 32][..], &[0; 3 * MIB], &[1, 0, 0], EMPTY].concat();
    let needed = 1 + 34 + 255 * 3 * MIB;
    let outcome = both_ways("explain", &run);
    assert_fails(outcome, 1, &format!("`--max-output {needed}`"));
}

#[test]
fn an_input_that_is_too_long_gives_neither_stray_literals_nor_a_cap_to_try() {
    let flags = "decompress --framing joined --salvage --max-output 1M";
    let long = literal_stream(&[7; 3 * MIB]);
    let outcome = both_ways(flags, &[HELLO, &long].concat());
    assert_gives(&outcome, 1, b"hello");
    let outcome = both_ways(flags, &HELLO.repeat(300_000));
    assert_gives(&outcome, 1, b"");
    assert!(!outcome.error.contains("raise"), "{}", outcome.error);
    assert_fails(outcome, 1, "for 2359296 bytes or more");
}

#[test]
fn an_empty_stream_is_salvaged_as_such_whatever_follows() {
    // All of this also reads as one stream with a header of version 0.
    for len in [100, 2 * MIB] {
        let input = [b"\x11\0", &literal_stream(&vec![7; len])[..]].concat();
        let outcome = both_ways("decompress --salvage", &input);
        assert_gives(&outcome, 0, b"");
        assert_fails(outcome, 0, "at offset 3");
    }
}

/// A length that is short, or ends near one of the command's reads, or long after.
fn any_len(rng: &mut Rng) -> usize {
    match rng.u8(..5) {
        0 => rng.usize(..8),
        1 => rng.usize(..200_000),
        2 => MIB - rng.usize(..6000),
        _ => rng.usize(MIB..5 * MIB),
    }
}

fn any_data(rng: &mut Rng, most: usize) -> Vec<u8> {
    let len = rng.usize(1..=most);
    records(rng, len)
}

fn any_stream(rng: &mut Rng) -> Vec<u8> {
    match rng.u8(..8) {
        0 => EMPTY.to_vec(),
        // It ends on either side of the first read.
        1 => literal_stream(&vec![rng.u8(..); MIB - MIB / 256 - rng.usize(..24)]),
        _ => stream(FORMATS[rng.usize(..2)], &any_data(rng, 3000)),
    }
}

fn any_tail(rng: &mut Rng) -> Vec<u8> {
    let zeros = if rng.u8(..3) == 0 { 0 } else { any_len(rng) };
    let rest = match rng.u8(..4) {
        0 => HELLO.to_vec(),
        1 => noise(rng, 64).repeat(any_len(rng) / 64),
        _ => Vec::new(),
    };
    [vec![0; zeros], rest].concat()
}

/// The data of the whole streams that `bytes` start with, at most `count`, and the bytes they leave.
fn leading_streams(mut bytes: &[u8], count: usize) -> (Vec<u8>, &[u8]) {
    let mut data = Vec::new();
    for _ in 0..count {
        if let Some(rest) = bytes.strip_prefix(EMPTY) {
            bytes = rest;
            continue;
        }
        let Ok(lengths) = measure_prefix(bytes) else {
            break;
        };
        let (whole, rest) = bytes.split_at(lengths.consumed);
        let start = data.len();
        data.resize(start + lengths.written, 0);
        decompress(whole, &mut data[start..]).unwrap();
        bytes = rest;
    }
    (data, bytes)
}

enum Content {
    Raw,
    Joined,
    Extent { data: Vec<u8>, bytes: Vec<u8> },
}

impl Content {
    /// Also gives its `--framing`, and its bytes.
    fn any(rng: &mut Rng) -> (Self, &'static str, Vec<u8>) {
        match rng.u8(..3) {
            0 => (Self::Raw, "raw", any_stream(rng)),
            1 => {
                let streams: Vec<_> = (0..rng.u8(1..5)).map(|_| any_stream(rng)).collect();
                (Self::Joined, "joined", streams.concat())
            }
            _ => {
                let (data, sector) = (any_data(rng, 20_000), rng.choice(SECTORS).unwrap());
                let extent = frame(&streams(&data, sector), sector);
                let bytes = extent.clone();
                (Self::Extent { data, bytes }, "btrfs", extent)
            }
        }
    }

    /// Whether `taken` is sound, and the data that it starts with, from a look at all of it. That
    /// is not known for a damaged extent, nor where its sector size would decide.
    fn expected(&self, taken: &[u8], salvage: bool) -> Option<(bool, Vec<u8>)> {
        match self {
            Self::Raw => {
                let (data, rest) = leading_streams(taken, 1);
                let has_stream = rest.len() < taken.len();
                Some((has_stream && (salvage || rest.is_empty()), data))
            }
            Self::Joined => {
                let (data, rest) = leading_streams(taken, usize::MAX);
                Some((!taken.is_empty() && rest.is_empty(), data))
            }
            Self::Extent { data, bytes } => {
                let rest = taken.strip_prefix(&bytes[..])?;
                let is_sound = salvage || rest.iter().all(|&byte| byte == 0);
                (is_sound || taken.len() > 64 << 10).then(|| (is_sound, data.clone()))
            }
        }
    }
}

/// Returns the exit status, if it was also compared with what all the bytes should give.
fn check_any_case(rng: &mut Rng) -> Option<i32> {
    let (content, framing, mut body) = Content::any(rng);
    // Headers and lengths are near the start.
    let reach = if rng.bool() { 12 } else { usize::MAX };
    let place = rng.usize(..body.len().min(reach));
    match rng.u8(..8) {
        0 => body.truncate(place),
        1 | 2 => body[place] = rng.u8(..),
        _ => (),
    }
    let bytes = [&body[..], &any_tail(rng)].concat();
    let offset = if rng.bool() { 0 } else { any_len(rng) };
    let length = match rng.u8(..8) {
        0 => Some(body.len()),
        1 => Some(rng.usize(..=bytes.len())),
        2 => Some(bytes.len() + any_len(rng)),
        _ => None,
    };
    let (salvage, is_capped) = (rng.bool(), rng.u8(..5) == 0);
    let cap = if is_capped { any_len(rng) } else { 256 * MIB };
    let flags = format!(
        "--framing {framing} --offset {offset} --max-output {cap} {} {}",
        length.map_or(String::new(), |length| format!("--length {length}")),
        if salvage { "--salvage" } else { "" }
    );

    let input = [&vec![0xa5; offset][..], &bytes].concat();
    let outcome = both_ways(&format!("decompress {flags}"), &input);
    let listing = both_ways(&format!("explain {flags}"), &input);
    assert_eq!(listing.error, outcome.error, "{flags}");
    assert_eq!(listing.status, outcome.status, "{flags}");
    assert!(outcome.status <= 1 && outcome.out.len() <= cap, "{flags}");

    let taken = &bytes[..length.unwrap_or(usize::MAX).min(bytes.len())];
    if let Some((count, start)) = outcome.error.lines().find_map(counted_rest) {
        assert_eq!(start + count, offset + taken.len(), "{flags}");
    }
    let is_short = length > Some(bytes.len());
    let (is_sound, data) = content.expected(taken, salvage)?;
    if is_capped && outcome.error.contains("`--max-output") {
        assert!(!is_sound || data.len() > cap || taken.len() > cap + MIB);
        assert_eq!(outcome.status, 1, "{flags}");
        return None;
    }
    if is_sound && !is_short {
        assert_gives(&outcome, 0, &data);
    } else if salvage {
        assert_eq!(outcome.status, 1, "{flags}");
        assert!(outcome.out.starts_with(&data), "{flags}: {}", outcome.error);
    } else {
        assert_gives(&outcome, 1, b"");
    }
    Some(outcome.status)
}

#[test]
fn any_options_and_layout_give_what_all_the_bytes_say() {
    const CASES: u64 = 400;

    let statuses = (0..CASES).filter_map(|seed| {
        println!("seed {seed}");
        check_any_case(&mut Rng::with_seed(seed))
    });
    let (passed, failed): (Vec<_>, Vec<_>) = statuses.partition(|&status| status == 0);
    assert!(passed.len().min(failed.len()) as u64 > CASES / 5);
}
