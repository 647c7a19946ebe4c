// SPDX-License-Identifier: GPL-2.0

//! `--offset` and `--length`, which alone say where a stream is.

use crate::inputs::{noise, page, FORMATS, HELLO};
use crate::running::{assert_fails, assert_gives, assert_needs, refused, run, shell};
use fastrand::Rng;

#[test]
fn no_offset_is_ever_suggested() {
    let hint = |error: &str| error.lines().last().unwrap().to_owned();
    // OpenVPN's tag.
    let packet = [b"\x66", HELLO].concat();
    assert_needs("--offset 1", &packet, b"hello");
    let refusal = refused("", &packet, "bad stream at byte 0: the stream stops");
    assert_eq!(refusal.error.lines().count(), 2);
    let fixed = hint(&refusal.error);
    assert!(fixed.contains("`--offset`") && fixed.contains("LZO1Y and LZO1Z"));

    let rng = &mut Rng::with_seed(1);
    for len in [1, 4, 5, 24, 48, 129, 600] {
        let (data, stream) = page(rng, FORMATS[len % 2]);
        let input = [noise(rng, len), stream].concat();
        assert_needs(&format!("--offset {len}"), &input, &data);
        assert_eq!(hint(&run("decompress", &input).error), fixed);
    }
}

#[test]
fn a_valid_stream_is_never_doubted() {
    // This could be python-lzo's header and a stream, but its tag also counts 223 literals.
    let input = [&b"\xf0\0\0\0\xda\xeb"[..], &[b'.'; 218], b"\x11\0\0"].concat();
    for (flags, data) in [("", &input[1..224]), ("--offset 5", &input[6..224])] {
        let outcome = run(&format!("decompress {flags}"), &input);
        assert_gives(&outcome, 0, data);
        assert_eq!(outcome.error, "");
    }
}

#[test]
fn a_length_limits_files_and_pipes() {
    let input = [b"tag", HELLO, HELLO, b"more"].concat();
    assert_eq!(
        assert_needs("--offset 3 --length 9", &input, b"hello").error,
        ""
    );
    assert_needs(
        "--offset 3 --length 0x12 --framing joined",
        &input,
        b"hellohello",
    );
    refused(
        "--offset 3 --length 8",
        &input,
        "at byte 3: the stream stops",
    );
    refused("--offset 3 --length 10", &input, "at byte 9: bytes follow");
    let outcome = assert_needs("--offset 3 --length 11 --salvage", &input, b"hello");
    assert_eq!(outcome.error, "lzo-rs: not decoded: 2 bytes at offset 12\n");

    let in_turn =
        "cat | (lzo-rs decompress --offset 3 --length 9; lzo-rs decompress --length 9; cat)";
    assert_gives(&shell(in_turn, &input), 0, b"hellohellomore");
}

#[test]
fn an_input_that_lacks_the_length_is_cut() {
    let message = "the input ends at byte 9, after 9 of the 18 bytes of `--length`";
    for flags in ["--length 18", "--length 18 --framing joined"] {
        refused(flags, HELLO, message);
        assert_gives(
            &run(&format!("decompress {flags} --salvage"), HELLO),
            1,
            b"hello",
        );
    }
    refused("--length 0", HELLO, "empty");
    assert_fails(run("decompress --length=-1", HELLO), 2, "a size such as");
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
    refused("--offset 1033", &input, "empty at offset 1033");
    refused("--offset 1G", &input, "empty at offset 1073741824");
    refused("--offset 1024 --max-output 4", &input, "`--max-output 5`");
}
