// SPDX-License-Identifier: GPL-2.0

//! Whole streams, files and exit codes.

use crate::inputs::{records, HELLO};
use crate::running::{assert_fails, assert_gives, run, run_in};
use fastrand::Rng;
use std::fs;
use tempfile::tempdir;

#[test]
fn round_trips_through_pipes() {
    for data in [vec![], b"hello".to_vec(), vec![0; 3 << 20]] {
        for (algorithm, header) in [("lzo", false), ("lzo-rle", true)] {
            let stream = run(&format!("compress --algorithm {algorithm}"), &data).out;
            assert_eq!(stream.starts_with(b"\x11\x01"), header);
            let restored = run("decompress", &stream);
            assert!(restored.status == 0 && restored.out == data);
        }
    }
}

#[test]
fn a_higher_level_writes_a_smaller_stream() {
    let data = records(&mut Rng::with_seed(1), 20_000);
    for command in ["compress -a lzo", "compress -a lzo-rle"] {
        let streams = [1, 2, 3].map(|level| run(&format!("{command} --level {level}"), &data).out);
        assert!(streams.is_sorted_by(|lower, higher| lower.len() > higher.len()));
        assert_gives(&run(command, &data), 0, &streams[1]);
        for stream in streams {
            assert_gives(&run("decompress", &stream), 0, &data);
        }
    }
    for level in ["0", "4", "-1", "2.5", "fast", "4294967298"] {
        let outcome = run(&format!("compress --level {level}"), &data);
        assert_fails(outcome, 2, "expected 1, 2 or 3");
    }
}

#[test]
fn a_failure_leaves_files_as_they_were() {
    let directory = tempdir().unwrap();
    let (here, output) = (directory.path(), directory.path().join("out"));
    assert_fails(
        run_in(here, "decompress -o out", &HELLO[..8]),
        1,
        "stops before",
    );
    assert_eq!(fs::read_dir(here).unwrap().count(), 0);

    fs::write(&output, "old").unwrap();
    assert_fails(run_in(here, "decompress -o out", HELLO), 1, "--force");
    assert_fails(
        run_in(here, "decompress -f -o out", &HELLO[..8]),
        1,
        "stops before",
    );
    assert_eq!(fs::read(&output).unwrap(), b"old");
    assert_eq!(run_in(here, "decompress -f -o out", HELLO).status, 0);
    assert_eq!(fs::read(&output).unwrap(), b"hello");
    assert_eq!(fs::read_dir(here).unwrap().count(), 1);
}

#[test]
fn output_is_capped() {
    let stream = run("compress", &[7; 2049]).out;
    assert_fails(
        run("decompress --max-output 2K", &stream),
        1,
        "--max-output",
    );
    assert_eq!(run("decompress --max-output 2049", &stream).out.len(), 2049);

    let bomb = [&[18, 7, 32][..], &vec![0; 2 << 20], &[1, 0, 0, 17, 0, 0]].concat();
    assert_fails(run("decompress", &bomb), 1, "exceeds 268435456 bytes");
}

#[test]
fn explain_lists_instructions_up_to_the_fault() {
    let outcome = run("explain", b"\x11\x01\x12x\x19\xfd\xff\0y\x84\x09\x11\0\0");
    let listing = String::from_utf8(outcome.out.clone()).unwrap();
    assert_eq!(
        listing.lines().skip(1).collect::<Vec<_>>(),
        [
            "       0         0  0x11    header    version 1",
            "       2         0  0x12    literals  length 1",
            "       4         1  0x19    zeros     length 5, then 1 literal",
            "       9         7  0x84    match     length 5, distance 74",
        ]
    );
    assert_fails(outcome, 1, "at byte 9: a match starts before");
    assert_eq!(run("explain", HELLO).status, 0);
}

#[test]
fn exit_codes_are_conventional() {
    for command in ["", "compress", "decompress", "explain"] {
        let help = run(&format!("{command} --help"), b"");
        assert!(help.status == 0 && String::from_utf8(help.out).unwrap().contains("Usage:"));
    }
    assert_fails(run("", b""), 2, "Usage:");
    assert_fails(run("compress --algorithm lz4", b""), 2, "lzo-rle");
    assert_fails(
        run("decompress --max-output lots", b""),
        2,
        "a size such as",
    );
    assert_fails(run("decompress", b""), 1, "the input is empty");
    assert_fails(run("decompress missing", b""), 1, "cannot read missing");
    assert_fails(run("compress -o /dev/full", b""), 1, "No space left");
}
