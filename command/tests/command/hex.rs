// SPDX-License-Identifier: GPL-2.0

//! Pasted hex dumps. Each test runs the pipeline that the message gives.

use crate::inputs::{page, stream, HELLO};
use crate::running::{assert_gives, filtered, refused, run, shell, shell_in};
use fastrand::Rng;
use lzo_rs_core::Format;
use std::fs;
use tempfile::tempdir;

#[track_caller]
fn assert_converts(text: &[u8], data: &[u8]) {
    refused("--salvage", text, "hex dump");
    let refusal = refused("", text, "hex dump");
    let outcome = shell(refusal.advice(), text);
    let context = format!("{}{}", refusal.error, outcome.error);
    assert!(outcome.status == 0 && outcome.out == data, "{context}");
}

#[test]
fn bytes_as_people_write_them() {
    for text in [
        "16 68 65 6C 6C 6F 11 00 00\r\n",
        "16 68 65 6c\r\n6c 6f 11 00\r\n00",
        "1668656c6c6f110000",
        "0x1668656c6c6f110000\n",
        "16:68:65:6c:6c:6f:11:00:00\n",
        "16-68-65-6C-6C-6F-11-00-00",
        "\u{feff}  16\t68\t65\t6c\t6c\t6f\t11\t00\t00  \n\n",
        "16\u{a0}68\u{a0}65\u{a0}6c\u{a0}6c\u{a0}6f\u{a0}11\u{a0}00\u{a0}00",
        "{ 0x16, 0x68, 0x65, 0x6C, 0x6C,\n  0x6F, 0x11, 0x00, 0x00 };\n",
        r"\x16\x68\x65\x6c\x6c\x6f\x11\x00\x00",
        "The bad page:\n\n16 68 65 6c 6c 6f 11 00 00\n\nAny idea?\n",
        "[   12.345678] zram: 00000000: 16 68 65 6c 6c 6f 11 00 00  .hello...\n",
    ] {
        assert_converts(text.as_bytes(), b"hello");
    }
}

#[test]
fn utf16_as_windows_saves_it() {
    let text = "\u{feff}16 68 65 6C 6C 6F 11 00 00\r\n";
    for encode in [u16::to_le_bytes, u16::to_be_bytes] {
        let bytes: Vec<_> = text.encode_utf16().flat_map(encode).collect();
        assert_converts(&bytes, b"hello");
    }
}

#[test]
fn dumps_with_addresses_and_text() {
    let rng = &mut Rng::with_seed(1);
    let hello = (b"hello".to_vec(), HELLO.to_vec());
    for (data, stream) in [hello, page(rng, Format::Lzo), page(rng, Format::LzoRle)] {
        for program in [
            "xxd",
            "xxd -p",
            "xxd -g 1",
            "busybox hexdump -C",
            "busybox hexdump",
            "od -A x -t x1z",
            "od -A n -t x1",
        ] {
            assert_converts(&filtered(program, &stream), &data);
        }
    }
}

#[test]
fn a_dump_with_other_spaces_and_line_ends() {
    let (data, stream) = page(&mut Rng::with_seed(2), Format::Lzo);
    let dump = String::from_utf8(filtered("xxd", &stream)).unwrap();
    for (old, new) in [(" ", "\u{a0}"), ("\n", "\r"), ("\n", "\r\n")] {
        assert_converts(dump.replace(old, new).as_bytes(), &data);
    }
}

#[test]
fn the_pipeline_names_the_file_and_the_flags() {
    let directory = tempdir().unwrap();
    let dump = "11 00 00 00 09 00 00 00 16 68 65 6c 6c 6f 11 00 00\n";
    fs::write(directory.path().join("it's here"), dump).unwrap();
    let refusal = shell_in(directory.path(), r#"lzo-rs decompress "it's here""#, b"");
    assert!(refusal.advice().ends_with("decompress --framing btrfs"));
    let outcome = shell_in(directory.path(), refusal.advice(), b"");
    assert_gives(&outcome, 0, b"hello");
}

#[test]
fn hex_without_a_stream_promises_none() {
    let text = b"de ad be ef de ad be ef\n";
    let refusal = refused("", text, "no whole stream was found");
    assert_eq!(
        filtered(refusal.advice(), text),
        b"\xde\xad\xbe\xef".repeat(2)
    );
}

#[test]
fn prose_and_streams_of_hex_text_are_not_dumps() {
    let outcome = refused("", b"Be a decade ahead: add a bad face.\n", "bad stream");
    assert!(!outcome.error.contains("hex"), "{}", outcome.error);

    let text = b"16 68 65 6c 6c 6f 11 00 00 de ad be ef\n";
    let padded = [&stream(Format::Lzo, text)[..], b"\0"].concat();
    assert_gives(&run("decompress --salvage", &padded), 0, text);
}
