// SPDX-License-Identifier: GPL-2.0

//! The functions for readers that lack a stream's lengths, against `decompress`.

use super::std::{vec, vec::Vec};
use crate::*;

/// Every kind of instruction, behind a header.
const STREAM: &[u8] =
    b"\x11\x01\x12x\x19\xfd\xff\0y\x84\0\x02hello\x20\x01\x06\0ab\x04\0\x01tail\x11\0\0";
const DATA_LEN: usize = 59;

/// `STREAM` cut at each place, and with each byte changed to each value. Miri gets a sample.
fn variants() -> impl Iterator<Item = Vec<u8>> {
    let cut = (0..=STREAM.len()).map(|len| STREAM[..len].to_vec());
    let changed = (0..STREAM.len()).flat_map(|at| {
        (0..=255).map(move |byte| [&STREAM[..at], &[byte], &STREAM[at + 1..]].concat())
    });
    cut.chain(changed).step_by(if cfg!(miri) { 997 } else { 1 })
}

fn pair(lengths: Result<Lengths, DecodeError>) -> Result<(usize, usize), DecodeError> {
    lengths.map(|lengths| (lengths.consumed, lengths.written))
}

#[test]
fn measuring_agrees_with_decoding() {
    assert_eq!(decompressed_len(STREAM), Ok(DATA_LEN));
    let mut room = vec![0; 4096];
    for stream in variants() {
        assert_eq!(decompressed_len(&stream), decompress(&stream, &mut room));
        for capacity in 0..=DATA_LEN {
            let (mut decoded, mut measured) = (Vec::new(), Vec::new());
            let dst = &mut room[..capacity];
            let result = decompress_traced(&stream, dst, |step| decoded.push(step));
            let measure = measure_traced(&stream, capacity, |step, _| measured.push(step));
            assert_eq!((measure, measured), (result, decoded));
            #[cfg(feature = "alloc")]
            assert_eq!(
                decompress_to_vec(&stream, capacity),
                result.map(|len| dst[..len].to_vec())
            );
        }
    }
}

/// The C finds the input short first for up to three literals, and the output for more.
#[test]
fn literals_that_fit_neither_buffer_fail_alike() {
    for (opcode, kind) in [
        (17 + 3, DecodeErrorKind::InputOverrun),
        (17 + 4, DecodeErrorKind::OutputOverrun),
    ] {
        let stream = [opcode, b'a', b'b'];
        let error = decompress(&stream, &mut []).unwrap_err();
        assert_eq!(error.kind, kind);
        assert_eq!(measure_traced(&stream, 0, |_, _| ()), Err(error));
    }
}

#[test]
fn measuring_shows_the_literals_that_are_there() {
    for (len, expected) in [(STREAM.len(), "xyhelloabtail"), (15, "xyhel")] {
        let mut seen = Vec::new();
        let _ = measure_traced(&STREAM[..len], 99, |_, bytes| seen.extend_from_slice(bytes));
        assert_eq!(seen, expected.as_bytes());
    }
}

#[test]
fn what_follows_a_stream_does_not_matter() {
    let mut data = [0; DATA_LEN];
    decompress(STREAM, &mut data).unwrap();
    for (stream, data) in [(STREAM, &data[..]), (b"\x11\0\0", b"")] {
        for rest in [&b""[..], b"\0", b"\0\0\0", b"\xa5old", &[0xff; 99], STREAM] {
            let (src, mut dst) = ([stream, rest].concat(), vec![0; data.len()]);
            let expected = Ok((stream.len(), data.len()));
            assert_eq!(pair(measure_prefix(&src)), expected);
            assert_eq!(pair(decompress_prefix(&src, &mut dst)), expected);
            assert_eq!(dst, data);
        }
    }
}

#[test]
fn a_prefix_fails_as_a_whole_stream_does() {
    for (src, capacity) in [(&STREAM[..20], DATA_LEN), (STREAM, DATA_LEN - 1)] {
        let dst = &mut vec![0; capacity];
        let error = decompress(src, dst).unwrap_err();
        assert_eq!(decompress_prefix(src, dst), Err(error));
    }
}

#[test]
fn a_header_of_version_0_is_not_taken_for_an_empty_stream() {
    let stream = [&b"\x11\0\0\x01"[..], &[7; 19], b"\x11\0\0"].concat();
    assert_eq!(pair(measure_prefix(&stream)), Ok((26, 19)));
}
