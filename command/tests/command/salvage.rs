// SPDX-License-Identifier: GPL-2.0

//! Streams with bytes after them, and streams that are cut or damaged.

use crate::inputs::{literal_stream, noise, page, FORMATS, HELLO};
use crate::running::{assert_gives, assert_needs, refused, run, run_in};
use fastrand::Rng;
use lzo_rs_command::reading::{Layout, Mode};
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

#[test]
fn the_tail_of_an_older_stream_is_not_decoded() {
    let rng = &mut Rng::with_seed(1);
    for format in FORMATS {
        let ((data, stream), (_, older)) = (page(rng, format), page(rng, format));
        let slot = [&stream, &older[older.len() - 200..]].concat();
        assert_needs("--salvage", &slot, &data);
    }
}

#[test]
fn streams_back_to_back() {
    let outcome = assert_needs("--salvage", &HELLO.repeat(2), b"hellohello");
    assert_eq!(outcome.error, "");

    let rng = &mut Rng::with_seed(2);
    let (data, mut streams): (Vec<_>, Vec<_>) = (0..6).map(|n| page(rng, FORMATS[n % 2])).unzip();
    streams.insert(3, b"\x11\0\0".to_vec());
    assert_needs("--salvage", &streams.concat(), &data.concat());
}

#[test]
fn explain_numbers_the_bytes_of_the_file_and_of_the_data() {
    let input = [b"tag", HELLO, HELLO].concat();
    let listing = String::from_utf8(run("explain --offset 3 --salvage", &input).out).unwrap();
    let second = "      12         5  0x16    literals  length 5";
    assert!(listing.lines().any(|line| line == second), "{listing}");
}

#[test]
fn a_halved_page_gives_its_start() {
    let rng = &mut Rng::with_seed(3);
    for format in FORMATS {
        let (data, stream) = page(rng, format);
        let half = &stream[..stream.len() / 2];
        let refusal = refused("", half, "cut short; `--salvage` gives the");
        let outcome = run("decompress --salvage", half);
        let len = outcome.out.len();
        assert!(len > data.len() / 4);
        assert_gives(&outcome, 1, &data[..len]);
        assert!(refusal.error.contains(&format!("the {len} bytes")));
        assert!(outcome.error.contains(&format!("salvaged {len} bytes")));
    }
}

#[test]
fn every_cut_gives_only_true_data() {
    let rng = &mut Rng::with_seed(4);
    for format in FORMATS.repeat(3) {
        let (data, stream) = page(rng, format);
        let mut longest = 0;
        for cut in (0..stream.len()).map(|len| &stream[..len]) {
            let salvaged = Layout::of(cut, Mode::SALVAGE).decode(cut).unwrap();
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
    refused("", damaged, "`--salvage` gives the 10 bytes");
    assert_gives(&run("decompress --salvage", damaged), 1, b"helloooooo");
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
fn the_cap_holds_for_all_streams_together() {
    let (twice, cut) = (HELLO.repeat(2), &HELLO[..5]);
    refused("--salvage --max-output 9", &twice, "`--max-output 10`");
    refused("--max-output 9", &twice, "`--salvage --max-output 10`");
    refused("--salvage --max-output 3", cut, "`--max-output 4`");
    let outcome = run("decompress --salvage --max-output 10", &twice);
    assert_gives(&outcome, 0, b"hellohello");
}

#[test]
fn a_cut_streams_message_has_one_count_of_decoded_bytes() {
    for flags in ["", "--salvage"] {
        let error = run(&format!("decompress {flags}"), b"\x16hel").error;
        assert!(
            error.contains("after 3 decoded bytes") && error.contains(" 3 bytes from"),
            "{error}"
        );
    }
}
