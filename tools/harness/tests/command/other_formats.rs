// SPDX-License-Identifier: GPL-2.0

//! Inputs that are not LZO1X.

use crate::inputs::{records, HELLO};
use crate::running::{assert_gives, assert_needs, filtered, refused, run};
use fastrand::Rng;

#[test]
fn compressed_files_are_named() {
    let data = records(&mut Rng::with_seed(1), 10_000);
    // Each of these frames has one block, which is stored.
    let zstd = b"\x28\xb5\x2f\xfd\x20\x05\x29\0\0hello".to_vec();
    let lz4 = b"\x04\x22\x4d\x18\x60\x40\x82\x05\0\0\x80hello\0\0\0\0".to_vec();
    for (file, name) in [
        (filtered("busybox gzip", &data), "gzip file"),
        (filtered("busybox bzip2", &data), "bzip2 file"),
        (filtered("busybox lzop", &data), "lzop file"),
        (filtered("xz", &data), "xz file"),
        (zstd, "zstd frame"),
        (lz4, "LZ4 frame"),
    ] {
        for flags in ["", "--salvage", "--framing btrfs"] {
            refused(flags, &file, name);
        }
    }
}

#[test]
fn an_lzop_file_is_named_even_if_it_starts_with_a_valid_stream() {
    // The magic counts 120 literals, and the file's own instructions go on from there.
    let start = [
        &b"\x89LZO\0\r\n\x1a\n"[..],
        &[b'.'; 112],
        &[0x40, 0].repeat(20),
    ]
    .concat();
    let file = [&start[..], b"\x11\0\0", &[0; 4]].concat();
    refused("", &file, "lzop file");
    refused("--salvage", &file, "lzop file");
}

#[test]
fn a_padded_stream_that_starts_with_a_short_magic_is_a_stream() {
    let data = b"\x8b\x08 and 12 more";
    let padded = [b"\x1f", &data[..], b"\x11\0\0\0"].concat();
    assert_needs("--salvage", &padded, data);
}

#[test]
fn blank_blocks_are_named() {
    for flags in ["", "--salvage", "--framing btrfs"] {
        refused(flags, &[0; 4096], "all zeros");
        refused(flags, &[0xff; 4096], "erased flash");
    }
}

#[test]
fn only_an_input_with_the_end_marker_may_be_a_variant() {
    let damaged = b"\x16hello\x80\0\x84\x02\x11\0\0";
    refused("", damaged, "damaged, or is LZO1Y or LZO1Z");
    for input in [&damaged[..10], &[b"\x66", HELLO].concat()] {
        let outcome = run("decompress", input);
        assert_gives(&outcome, 1, b"");
        assert!(!outcome.error.contains("LZO1Z"), "{}", outcome.error);
    }
}

#[cfg(feature = "liblzo2")]
#[test]
fn the_variants_that_liblzo2_writes_are_named() {
    let rng = &mut Rng::with_seed(2);
    for len in [4096, 4096, 100_000] {
        for stream in lzo_rs_harness::liblzo2::variant_streams(&records(rng, len)) {
            refused("", &stream, "LZO1Y or LZO1Z");
        }
    }
}
