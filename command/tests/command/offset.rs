// SPDX-License-Identifier: GPL-2.0

//! Streams behind headers.

use crate::inputs::{literal_stream, noise, page, FORMATS, HELLO};
use crate::running::{assert_fails, assert_gives, assert_needs, refused, run, shell};
use fastrand::Rng;
use lzo_rs_command::reading::{Cause, Framing};
use lzo_rs_core::{decompressed_len, Format};

fn le32(number: usize) -> [u8; 4] {
    u32::try_from(number).unwrap().to_le_bytes()
}

/// The 48 bytes before the stream in a data node of UBIFS. The checksum and the key are noise.
fn ubifs_header(rng: &mut Rng, stream: &[u8]) -> Vec<u8> {
    let common = [&le32(0x0610_1831)[..], &noise(rng, 6), &[0; 6]].concat();
    let key = [&le32(65)[..], &noise(rng, 4), &[0; 8]].concat();
    let (kind, compressor) = (le32(1), le32(1));
    let node_len = le32(48 + stream.len());
    [
        &common[..],
        &node_len,
        &kind,
        &key,
        &le32(4096),
        &compressor,
    ]
    .concat()
}

#[test]
fn a_tag_of_one_byte() {
    let input = [b"\x66", HELLO].concat();
    assert_needs("--offset 1", &input, b"hello");
    refused("--salvage", &input, "`--offset 1`");
}

#[test]
fn common_headers_before_a_page() {
    let rng = &mut Rng::with_seed(1);
    let mut advised = [0; 4];
    for _ in 0..4 {
        let (data, stream) = page(rng, Format::Lzo);
        let ubifs = ubifs_header(rng, &stream);
        let orc = le32(stream.len() * 2)[..3].to_vec();
        let python = b"\xf0\0\0\x10\0".to_vec();
        let two_lengths = [le32(4096), le32(stream.len())].concat();
        for (kind, header) in [ubifs, orc, python, two_lengths].iter().enumerate() {
            let input = [&header[..], &stream].concat();
            // Otherwise the header passes for literals, and the whole is a valid stream.
            if decompressed_len(&input).is_err() {
                assert_needs(&format!("--offset {}", header.len()), &input, &data);
                advised[kind] += 1;
            }
        }
    }
    assert!(!advised.contains(&0), "{advised:?}");
}

#[test]
fn a_header_that_passes_for_literals_is_decoded_with_a_warning() {
    // Python-lzo's tag counts 223 literals. These end where the true stream's do.
    let literals = [&[17 + 218][..], &[b'.'; 218], b"\x11\0\0"].concat();
    let input = [&b"\xf0\0\0\0\xda"[..], &literals].concat();
    let outcome = run("decompress", &input);
    assert_gives(&outcome, 0, &input[1..224]);
    assert!(outcome.error.contains("warning"), "{}", outcome.error);
    assert_eq!(outcome.advice(), "--offset 5");
}

#[test]
fn the_advised_offset_is_in_decimal_and_from_the_start_of_the_file() {
    let input = [&[0xee; 32][..], b"\x66", HELLO].concat();
    refused("--offset 0x20", &input, "`--offset 33`");
    // The advice may be appended to the command.
    let outcome = run("decompress --offset 0x20 --offset 33", &input);
    assert_gives(&outcome, 0, b"hello");
}

#[test]
fn it_combines_with_salvage() {
    let rng = &mut Rng::with_seed(2);
    let ((first, one), (second, two)) = (page(rng, Format::LzoRle), page(rng, Format::Lzo));
    let input = [b"\x12x\xff\xff", &one[..], &two, b"stale"].concat();
    let outcome = assert_needs("--offset 4 --salvage", &input, &[first, second].concat());
    let remark = format!("5 bytes at offset {}", input.len() - 5);
    assert!(outcome.error.contains(&remark), "{}", outcome.error);

    let cut = run("decompress --offset 2 --salvage", b"..\x16hel");
    assert_gives(&cut, 1, b"hel");
}

#[test]
fn offsets_are_read_as_people_type_them() {
    let input = [&[0xff; 1024][..], HELLO].concat();
    for offset in ["1024", "0x400", "0X400", "1K", "1kib", "' 1 KB '", "01024"] {
        let through_a_pipe = format!("cat | lzo-rs decompress --offset {offset}");
        assert_gives(&shell(&through_a_pipe, &input), 0, b"hello");
    }
    for offset in [
        "-1",
        "1,024",
        "1.5K",
        "3f0",
        "0x",
        "0x+4",
        "9223372036854775808",
    ] {
        let outcome = run(&format!("decompress --offset={offset}"), &input);
        assert_fails(outcome, 2, "an offset such as");
    }
    refused("--offset 1033", &input, "no byte at offset 1033");
    refused("--offset 1G", &input, "no byte at offset 1073741824");
    refused("--offset 1024 --max-output 4", &input, "`--max-output 5`");
}

#[test]
fn a_few_bytes_in_the_middle_are_no_evidence() {
    let input = [b"\x12x\xff\xff some ", HELLO, b" and more"].concat();
    let outcome = refused("", &input, "bad stream at byte 2");
    assert!(!outcome.error.contains("--offset"), "{}", outcome.error);

    let rng = &mut Rng::with_seed(3);
    let data = noise(rng, 1000);
    let long = [
        b"\x12x\xff\xff some ",
        &literal_stream(&data)[..],
        b" and more",
    ]
    .concat();
    assert_needs("--offset 10 --salvage", &long, &data);
}

fn advised_offset(input: &[u8]) -> Option<usize> {
    let remedy = Cause::of(input, Framing::Raw).remedy();
    remedy.map(|remedy| remedy.offset).filter(|&at| at > 0)
}

#[test]
fn incompressible_data_behind_a_header() {
    let rng = &mut Rng::with_seed(6);
    for len in [4096, 60_000, 200_000].repeat(5) {
        let stream = literal_stream(&noise(rng, len));
        for header in [&b"\x66"[..], b"\x02\x01", &[0; 16]] {
            let input = [header, &stream].concat();
            assert_eq!(advised_offset(&input), Some(header.len()), "{len}");
        }
    }
}

#[test]
fn a_few_bytes_far_into_the_input_are_no_evidence() {
    assert_eq!(
        advised_offset(&[&b"\x12x"[..], &[0xff; 300], HELLO].concat()),
        None
    );
}

#[test]
fn noise_and_cut_streams_have_no_header() {
    let rng = &mut Rng::with_seed(4);
    for format in FORMATS.repeat(150) {
        let (_, stream) = page(rng, format);
        let cut = &stream[..rng.usize(1..stream.len())];
        assert_eq!(advised_offset(cut), None);
        assert_eq!(advised_offset(&noise(rng, 4096)), None);
    }
}

#[test]
fn damaged_streams_seldom_seem_to_have_a_header() {
    let rng = &mut Rng::with_seed(5);
    let (mut failures, mut mistakes) = (0, 0);
    for format in FORMATS.repeat(500) {
        let (_, mut stream) = page(rng, format);
        let place = rng.usize(..stream.len());
        stream[place] ^= rng.u8(1..);
        if decompressed_len(&stream).is_err() {
            failures += 1;
            mistakes += usize::from(advised_offset(&stream).is_some());
        }
    }
    assert!(mistakes * 20 < failures, "{mistakes} of {failures}");
}
