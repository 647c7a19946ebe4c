// SPDX-License-Identifier: GPL-2.0

//! Inputs that are not LZO1X.

use crate::inputs::{page, records, HELLO};
use crate::running::{assert_gives, assert_needs, filtered, refused, run};
use fastrand::Rng;
use lzo_rs_core::Format;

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

fn stream_in_erased_flash(start: &[u8], zeros: usize) -> Vec<u8> {
    let (_, stream) = page(&mut Rng::with_seed(3), Format::Lzo);
    [start, &vec![0; zeros], &[0xff; 8000], &stream, &[0xff; 64]].concat()
}

#[test]
fn images_are_named() {
    let at = |offset, magic: &[u8]| [&vec![0; offset][..], magic].concat();
    for (start, name) in [
        (&b"\x31\x18\x10\x06"[..], "a UBIFS image"),
        (b"UBI#", "a UBI image"),
        (b"\x85\x19\x03\x20", "a jffs2 image"),
        (b"\x19\x85\xe0\x02", "a jffs2 image"),
        (b"hsqs", "a squashfs image"),
        (&at(0x10040, b"_BHRfS_M"), "a btrfs image"),
        (&at(1024, b"\x10\x20\xf5\xf2"), "an f2fs image"),
        (b"KDUMP   \x06", "a kdump image"),
        (b"makedumpfile", "a flattened kdump image"),
        (&at(4086, b"S1SUSPEND"), "a hibernation image"),
        (&at(65_526, b"S1SUSPEND"), "a hibernation image"),
    ] {
        for flags in ["", "--salvage", "--framing btrfs"] {
            refused(flags, &stream_in_erased_flash(start, 12), name);
        }
    }
}

#[test]
fn zeros_and_erased_flash_are_no_stream_behind_a_header() {
    for start in [&b"\x30\x18\x10\x06"[..], b"\x12x\xff\xff", b"\x10"] {
        for zeros in 0..40 {
            let outcome = run("decompress", &stream_in_erased_flash(start, zeros));
            assert_eq!(outcome.status, 1);
            assert!(
                !outcome.error.contains("--offset"),
                "{zeros}: {}",
                outcome.error
            );
        }
    }
}
