// SPDX-License-Identifier: GPL-2.0

//! Images of filesystems and of memory, by their magic numbers. They hold many streams.

/// The image of a filesystem, of flash or of memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Image {
    /// What it is called, with its article.
    pub name: &'static str,
    /// Whether it starts with a node of file data, which has a stream behind its header.
    pub(super) starts_with_data: bool,
}

const UBIFS: &str = "a UBIFS image";
const UBIFS_TYPE_AT: usize = 20;
const UBIFS_DATA_NODE: u8 = 1;
const JFFS2_INODE: u16 = 0xe002;
/// A directory entry, an inode, a clean marker, padding, a summary, and two for attributes.
const JFFS2_TYPES: [u16; 7] = [0xe001, JFFS2_INODE, 0x2003, 0x2004, 0x2006, 0xe008, 0xe009];

/// Where a magic number may be, what it is, and what it means.
const MAGICS: [(&[usize], &[u8], &str); 9] = [
    (&[0], b"\x31\x18\x10\x06", UBIFS),
    (&[0], b"UBI#", "a UBI image"),
    (&[0], b"hsqs", "a squashfs image"),
    (&[0], b"sqsh", "a squashfs image"),
    (&[0], b"KDUMP   ", "a kdump image"),
    (&[0], b"makedumpfile", "a flattened kdump image"),
    (&[1024], b"\x10\x20\xf5\xf2", "an f2fs image"),
    (&[0x10040], b"_BHRfS_M", "a btrfs image"),
    // In the last ten bytes of the first page.
    (
        &[4086, 8182, 16374, 65526],
        b"S1SUSPEND",
        "a hibernation image",
    ),
];

pub(super) fn recognise(input: &[u8]) -> Option<Image> {
    let image = |name, starts_with_data| Image {
        name,
        starts_with_data,
    };
    if let &[0x85, 0x19, low, high, ..] | &[0x19, 0x85, high, low, ..] = input {
        let kind = u16::from_le_bytes([low, high]);
        return JFFS2_TYPES
            .contains(&kind)
            .then(|| image("a jffs2 image", kind == JFFS2_INODE));
    }
    let is_at = |at: usize, magic| input.get(at..).is_some_and(|rest| rest.starts_with(magic));
    let mut magics = MAGICS.iter();
    let &(.., name) =
        magics.find(|(places, magic, ..)| places.iter().any(|&at| is_at(at, magic)))?;
    Some(image(
        name,
        name == UBIFS && is_at(UBIFS_TYPE_AT, &[UBIFS_DATA_NODE]),
    ))
}
