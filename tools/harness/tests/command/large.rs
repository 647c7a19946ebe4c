// SPDX-License-Identifier: GPL-2.0

//! Inputs that are larger than the memory they may take.

use crate::inputs::{noise, stream, HELLO};
use crate::running::{assert_fails, assert_gives, run, shell_in, Outcome};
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
    for flags in ["", "--salvage", "--framing btrfs"] {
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
    let outcome = run("decompress --salvage", &[HELLO, &long, HELLO].concat());
    assert_gives(&outcome, 0, &[b"hello", &data[..], b"hello"].concat());
    let behind_a_header = run("decompress", &[b"\x12x\xff\xff", &long[..]].concat());
    assert_eq!(behind_a_header.advice(), "--offset 4");
}
