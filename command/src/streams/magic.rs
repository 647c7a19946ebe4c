// SPDX-License-Identifier: GPL-2.0

//! Names other formats, for messages only: a valid stream may have any of these magic numbers.

/// Where a magic number may be, what it is, and what it means.
const MAGICS: [(&[usize], &[u8], &str); 18] = [
    (&[0], b"\x89LZO\0\r\n\x1a\n", "an lzop file"),
    (&[0], b"\x1f\x8b\x08", "a gzip file"),
    (&[0], b"BZh", "a bzip2 file"),
    (&[0], b"\xfd7zXZ\0", "an xz file"),
    (&[0], b"\x28\xb5\x2f\xfd", "a zstd frame"),
    (&[0], b"\x04\x22\x4d\x18", "an LZ4 frame"),
    (&[0], b"\x02\x21\x4c\x18", "a legacy LZ4 frame"),
    (&[0], b"\x31\x18\x10\x06", "a UBIFS image"),
    (&[0], b"UBI#", "a UBI image"),
    (&[0], b"\x85\x19", "a jffs2 image"),
    (&[0], b"\x19\x85", "a jffs2 image"),
    (&[0], b"hsqs", "a squashfs image"),
    (&[0], b"sqsh", "a squashfs image"),
    (&[0], b"KDUMP   ", "a kdump image"),
    (&[0], b"makedumpfile", "a flattened kdump image"),
    (&[1024], b"\x10\x20\xf5\xf2", "an f2fs image"),
    (&[0x10040], b"_BHRfS_M", "a btrfs image"),
    (&FIRST_PAGE_ENDS, b"S1SUSPEND", "a hibernation image"),
];
/// Ten bytes before the end of a page of each size.
const FIRST_PAGE_ENDS: [usize; 4] = [4086, 8182, 16374, 65526];
/// How much of an input's start is looked at. Every magic number is in there.
pub const REACH: usize = 128 << 10;

pub fn describe(input: &[u8]) -> Option<String> {
    let input = &input[..input.len().min(REACH)];
    let is_at = |at: usize, magic| input.get(at..).is_some_and(|rest| rest.starts_with(magic));
    let found =
        (MAGICS.iter()).find(|(places, magic, _)| places.iter().any(|&at| is_at(at, magic)));
    match found {
        Some((.., name)) => Some(format!("the input has the magic number of {name}")),
        None => is_hex_text(input).then(|| {
            "the input is text that looks like a hex dump; lzo-rs needs the bytes themselves".into()
        }),
    }
}

/// No whole stream is text, because its end marker is not.
fn is_hex_text(input: &[u8]) -> bool {
    let printed = || input.iter().filter(|byte| !byte.is_ascii_whitespace());
    !printed().any(u8::is_ascii_control)
        && printed().any(u8::is_ascii_digit)
        && printed().filter(|byte| byte.is_ascii_hexdigit()).count() >= printed().count() / 2
}
