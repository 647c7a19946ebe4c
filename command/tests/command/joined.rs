// SPDX-License-Identifier: GPL-2.0

//! `--framing joined`.

use crate::inputs::{page, FORMATS, HELLO};
use crate::running::{assert_gives, assert_needs, refused, run};
use fastrand::Rng;

#[test]
fn streams_of_both_formats_and_empty_ones() {
    let rng = &mut Rng::with_seed(2);
    let (data, mut streams): (Vec<_>, Vec<_>) = (0..6).map(|n| page(rng, FORMATS[n % 2])).unzip();
    for place in [6, 3, 0] {
        streams.insert(place, b"\x11\0\0".to_vec());
    }
    let outcome = assert_needs("--framing joined", &streams.concat(), &data.concat());
    assert_eq!(outcome.error, "");
}

#[test]
fn a_fault_is_placed_after_the_whole_streams() {
    let place = "that stream starts at byte 18, after 10 bytes of data";
    for (rest, salvaged) in [(&b"\x16hel"[..], "hellohellohel"), (&[0; 7], "hellohello")] {
        let input = [HELLO, HELLO, rest].concat();
        refused("--framing joined", &input, place);
        let outcome = run("decompress --framing joined --salvage", &input);
        assert_gives(&outcome, 1, salvaged.as_bytes());
    }
}

#[test]
fn explain_numbers_the_bytes_of_the_file_and_of_the_data() {
    let input = [b"tag", HELLO, HELLO].concat();
    let listing =
        String::from_utf8(run("explain --offset 3 --framing joined", &input).out).unwrap();
    let second = "      12         5  0x16    literals  length 5";
    assert!(listing.lines().any(|line| line == second), "{listing}");
}

#[test]
fn the_cap_holds_for_all_streams_together() {
    let twice = HELLO.repeat(2);
    refused(
        "--framing joined --max-output 9",
        &twice,
        "`--max-output 10`",
    );
    assert_needs("--framing joined --max-output 10", &twice, b"hellohello");
}
