// SPDX-License-Identifier: GPL-2.0

//! Streams with bytes after them, and streams that are cut or damaged.

use crate::inputs::{literal_stream, noise, page, records, stream, FORMATS, HELLO};
use crate::running::{assert_gives, assert_needs, refused, run, run_in};
use fastrand::Rng;
use lzo_rs_core::{decompress, decompress_prefix, Format};
use std::fs;
use tempfile::tempdir;

#[test]
fn a_slot_with_padding_or_stale_bytes() {
    for (rest, remark) in [
        (&b"\0\0\0"[..], "not decoded: 3 bytes at offset 9"),
        (b"\xa5old", "not decoded: 4 bytes at offset 9"),
        (b"\x16hel", "not decoded: 4 bytes at offset 9"),
    ] {
        let outcome = assert_needs("--salvage", &[HELLO, rest].concat(), b"hello");
        assert!(outcome.error.contains(remark), "{}", outcome.error);
    }
}

/// Checks that `rest` would pass for a stream, and yet is only reported.
#[track_caller]
fn assert_leaves(rest: &[u8]) {
    assert!(decompress_prefix(rest, &mut [0; 8192]).unwrap().written > 0);
    let (data, stream) = page(&mut Rng::with_seed(1), Format::LzoRle);
    let outcome = assert_needs("--salvage", &[&stream, rest].concat(), &data);
    let (len, start) = (rest.len(), stream.len());
    assert_eq!(
        outcome.error,
        format!("lzo-rs: not decoded: {len} bytes at offset {start}\n")
    );
}

#[test]
fn the_tail_of_an_older_stream_is_not_decoded() {
    let rng = &mut Rng::with_seed(2);
    let older = stream(Format::Lzo, &[noise(rng, 400), records(rng, 3696)].concat());
    let mut tails = (1..older.len()).map(|start| &older[start..]);
    assert_leaves(
        tails
            .find(|tail| decompress(tail, &mut [0; 8192]).is_ok())
            .unwrap(),
    );
}

#[test]
fn a_next_stream_is_not_decoded_with_or_without_padding() {
    assert_leaves(HELLO);
    // The padding and the count of 135 literals read as a count of 170.
    let next = [
        &[17 + 135][..],
        &[b'.'; 135],
        &[0x21, 0, 0],
        &[0x40, 0].repeat(20),
        b"\x11\0\0",
    ]
    .concat();
    assert_leaves(&[&[0], &next[..]].concat());
}

#[test]
fn a_halved_page_gives_its_start() {
    let rng = &mut Rng::with_seed(3);
    for format in FORMATS {
        let (data, stream) = page(rng, format);
        let half = &stream[..stream.len() / 2];
        let refusal = refused("", half, "stops before its end marker");
        let outcome = run("decompress --salvage", half);
        let len = outcome.out.len();
        assert!(len > data.len() / 4);
        assert_gives(&outcome, 1, &data[..len]);
        assert!(refusal
            .error
            .contains(&format!("after {len} decoded bytes")));
        assert!(outcome.error.contains(&format!("salvaged {len} bytes")));
    }
}

#[test]
fn every_cut_gives_only_true_data() {
    let rng = &mut Rng::with_seed(4);
    for format in FORMATS {
        let data = records(rng, 600);
        let stream = stream(format, &data);
        let mut longest = 0;
        for cut in (0..stream.len()).map(|len| &stream[..len]) {
            let salvaged = run("decompress --salvage", cut).out;
            assert!(data.starts_with(&salvaged), "cut at {}", cut.len());
            assert!(salvaged.len() >= longest, "cut at {}", cut.len());
            longest = salvaged.len();
        }
        assert_eq!(longest, data.len());
    }
}

#[test]
fn a_cut_among_literals_gives_those_that_are_there() {
    assert_gives(&run("decompress --salvage", b"\x16hel"), 1, b"hel");
    let data = noise(&mut Rng::with_seed(5), 4096);
    let stream = literal_stream(&data);
    let cut = &stream[..stream.len() - 1003];
    assert_gives(&run("decompress --salvage", cut), 1, &data[..3096]);
}

#[test]
fn a_damaged_stream_gives_what_comes_before_the_fault() {
    let damaged = b"\x16hello\x80\0\x84\x02\x11\0\0";
    refused("", damaged, "at byte 8: a match starts before");
    let outcome = run("decompress --salvage", damaged);
    assert_gives(&outcome, 1, b"helloooooo");
    assert!(outcome
        .error
        .ends_with("not decoded: 5 bytes at offset 8\n"));
    // The end marker would pass for literals of this length, which is too long.
    assert_gives(&run("decompress --salvage", b"\x36hello\x11\0\0"), 1, b"");

    let directory = tempdir().unwrap();
    let outcome = run_in(directory.path(), "decompress --salvage -o out", damaged);
    assert_gives(&outcome, 1, b"");
    assert_eq!(
        fs::read(directory.path().join("out")).unwrap(),
        b"helloooooo"
    );
}

#[test]
fn the_cap_holds_for_salvaged_data() {
    refused("--salvage --max-output 3", &HELLO[..5], "`--max-output 4`");
    assert_gives(
        &run("decompress --salvage --max-output 4", &HELLO[..5]),
        1,
        b"hell",
    );
}

#[test]
fn any_damage_gives_what_the_library_decodes() {
    let rng = &mut Rng::with_seed(6);
    for format in FORMATS.repeat(150) {
        let mut input = stream(format, &records(rng, 300));
        let place = rng.usize(..input.len());
        input[place] = rng.u8(..);
        let mut data = vec![0; 1 << 17];
        let outcome = run("decompress --salvage", &input);
        match decompress_prefix(&input, &mut data) {
            Ok(lengths) => assert_gives(&outcome, 0, &data[..lengths.written]),
            Err(error) => {
                assert_eq!(outcome.status, 1, "{}", outcome.error);
                assert!(outcome.out.starts_with(&data[..error.written]));
            }
        }
    }
}
