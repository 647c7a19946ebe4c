// SPDX-License-Identifier: GPL-2.0

//! Inputs that are larger than the memory they may take.

use crate::inputs::{literal_stream, noise, stream, HELLO};
use crate::running::{assert_fails, assert_gives, run, shell, shell_in, Outcome};
use fastrand::Rng;
use lzo_rs_core::Format;
use std::fs::File;
use std::os::unix::fs::FileExt;
use tempfile::tempdir;

/// Decompresses a sparse file of 600 MB, with `bytes` at `offset`, in 64 MiB of address space.
fn decompress_sparse(offset: u64, bytes: &[u8], flags: &str) -> Outcome {
    let directory = tempdir().unwrap();
    let file = File::create(directory.path().join("disk")).unwrap();
    file.set_len(600_000_000).unwrap();
    file.write_all_at(bytes, offset).unwrap();
    let line = format!("ulimit -v 65536; lzo-rs decompress --offset {offset} {flags} disk");
    shell_in(directory.path(), &line, b"")
}

#[test]
fn a_large_lzop_file_is_named_from_its_start() {
    for flags in ["", "--framing joined", "--framing btrfs"] {
        let outcome = decompress_sparse(0, b"\x89LZO\0\r\n\x1a\n", flags);
        assert_fails(outcome, 1, "lzop file");
    }
}

#[test]
fn a_stream_is_read_without_the_disk_around_it() {
    let slot = [HELLO, b"\xa5old"].concat();
    let outcome = decompress_sparse(300_000_000, &slot, "--salvage");
    assert_gives(&outcome, 0, b"hello");
    let remark = "299999991 bytes at offset 300000009";
    assert!(outcome.error.contains(remark), "{}", outcome.error);
}

#[test]
fn streams_may_go_on_beyond_the_first_read() {
    let data = noise(&mut Rng::with_seed(1), 5 << 20);
    let long = stream(Format::Lzo, &data);
    assert_gives(&run("decompress", &long), 0, &data);
    let outcome = run(
        "decompress --framing joined",
        &[HELLO, &long, HELLO].concat(),
    );
    assert_gives(&outcome, 0, &[b"hello", &data[..], b"hello"].concat());
}

#[test]
fn joined_streams_may_meet_anywhere_near_the_end_of_a_read() {
    let data = noise(&mut Rng::with_seed(2), 1 << 20);
    let mut gaps = Vec::new();
    let exact = (1 << 20) - (literal_stream(&data).len() - data.len());
    for data in (exact + 8..exact + 20).map(|len| &data[..len]) {
        let first = literal_stream(data);
        gaps.push((1 << 20) - first.len() as isize);
        // Its first three bytes alone are a valid stream.
        let second = [b"\x11\x01", &literal_stream(&data[..19])[..]].concat();
        let outcome = run("decompress --framing joined", &[first, second].concat());
        assert_gives(&outcome, 0, &[data, &data[..19]].concat());
    }
    assert!((-1..=5).all(|gap| gaps.contains(&gap)), "{gaps:?}");
}

#[test]
fn an_endless_input_ends_the_command() {
    for (line, message) in [
        (
            "cat - /dev/zero | lzo-rs decompress",
            "bytes follow the end marker",
        ),
        (
            "cat - /dev/zero | lzo-rs explain",
            "bytes follow the end marker",
        ),
        (
            "cat /dev/zero | lzo-rs decompress --max-output 2M",
            "limit of 2097152 bytes",
        ),
        ("lzo-rs decompress /dev/zero", "limit of 268435456 bytes"),
        (
            "tr '\\0' '\\377' </dev/zero | lzo-rs decompress",
            "bad stream at byte 239",
        ),
        (
            "(printf '\\22a '; cat /dev/zero) | lzo-rs decompress --max-output 1M",
            "for 2359296 bytes or more",
        ),
        (
            "cat /dev/zero | lzo-rs compress -o out",
            "`ulimit -v` limits",
        ),
    ] {
        assert_fails(
            shell(&format!("ulimit -v 100000; {line}"), HELLO),
            1,
            message,
        );
    }
    let outcome = shell("cat - /dev/zero | lzo-rs decompress --salvage", HELLO);
    assert_gives(&outcome, 0, b"hello");
}

#[test]
fn a_lack_of_memory_is_an_error_that_states_the_limit() {
    let limit = "limits this process to 102400000 bytes";
    let line = "truncate -s 60M file; ulimit -v 100000; lzo-rs compress file -o out";
    assert_fails(shell(line, b""), 1, limit);
    let long = [&[18, 7, 32][..], &vec![0; 800_000], &[1, 0, 0, 17, 0, 0]].concat();
    assert_fails(
        shell("ulimit -v 100000; lzo-rs decompress", &long),
        1,
        limit,
    );
}

#[test]
fn a_million_streams_take_no_more_memory_than_their_bytes() {
    let streams = HELLO.repeat(1_000_000);
    let limited = |command| shell(&format!("ulimit -v 32768; {command}"), &streams);
    let joined = limited("lzo-rs decompress --framing joined");
    assert_gives(&joined, 0, &b"hello".repeat(1_000_000));
    assert_gives(&limited("lzo-rs decompress --salvage"), 0, b"hello");
    assert_gives(
        &limited("lzo-rs explain --framing joined >/dev/null"),
        0,
        b"",
    );
    assert_fails(limited("lzo-rs decompress"), 1, "bytes follow");
    let endless = "cat >in; while cat in; do :; done | lzo-rs decompress --framing joined";
    assert_fails(limited(endless), 1, "out of memory");
}
