// SPDX-License-Identifier: GPL-2.0

//! Inputs that are not LZO1X.

use crate::inputs::{noise, records, HELLO};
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
        for flags in ["", "--framing joined", "--framing btrfs"] {
            refused(flags, &file, name);
        }
    }
}

#[test]
fn a_magic_number_changes_only_the_message() {
    let data = [&b"LZO\0\r\n\x1a\n"[..], &[b'.'; 112]].concat();
    let stream = [&[0x89][..], &data, &[17, 0, 0]].concat();
    let outcome = run("decompress", &stream);
    assert_gives(&outcome, 0, &data);
    assert_eq!(outcome.error, "");

    let outcome = assert_needs("--salvage", &[&stream[..], b"more"].concat(), &data);
    assert!(outcome.error.contains("lzop file"), "{}", outcome.error);
    assert_gives(&run("decompress --salvage", &stream[..50]), 1, &data[..49]);
}

#[test]
fn a_hex_dump_is_named_and_no_conversion_is_advised() {
    // The zeros make a dump in which a star stands for repeated lines.
    let bytes = [HELLO, &[0; 100], &noise(&mut Rng::with_seed(2), 50)].concat();
    let programs = [
        "busybox hexdump -C",
        "busybox xxd",
        "busybox xxd -p",
        "od -A x -t x1z",
    ];
    let typed = [
        "16 68 65 6C 6C 6F 11 00 00\r\n",
        "{ 0x16, 0x68, 0x65 };",
        r"\x16\x68\x65",
    ];
    let dumps = programs.map(|program| filtered(program, &bytes));
    for dump in dumps.into_iter().chain(typed.map(Vec::from)) {
        let error = refused("", &dump, "text that looks like a hex dump").error;
        assert!(!error.contains('|') && !error.contains("xxd"), "{error}");
    }
    let error = refused("", b"Be a decade ahead: add a bad face.\n", "bad stream").error;
    assert!(!error.contains("hex"), "{error}");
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
        refused("", &[start, &[0xff; 8000]].concat(), name);
    }
}
