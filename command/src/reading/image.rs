// SPDX-License-Identifier: GPL-2.0

//! Images of filesystems, by their magic numbers. They hold many streams, and are none.

/// The image of a filesystem or of flash.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Image {
    /// What it is called, with its article.
    pub name: &'static str,
    /// Whether it starts with a node of file data, which has a stream behind its header.
    pub(super) starts_with_data: bool,
}

const BTRFS_MAGIC_AT: usize = 0x10040;
const UBIFS_TYPE_AT: usize = 20;
const UBIFS_DATA_NODE: u8 = 1;
const JFFS2_INODE: u16 = 0xe002;
/// A directory entry, an inode, a clean marker, padding, a summary, and two for attributes.
const JFFS2_TYPES: [u16; 7] = [0xe001, JFFS2_INODE, 0x2003, 0x2004, 0x2006, 0xe008, 0xe009];

pub(super) fn recognise(input: &[u8]) -> Option<Image> {
    let image = |name, starts_with_data| {
        Some(Image {
            name,
            starts_with_data,
        })
    };
    let jffs2 = |kind: u16| {
        image("a jffs2 image", kind == JFFS2_INODE).filter(|_| JFFS2_TYPES.contains(&kind))
    };
    if input
        .get(BTRFS_MAGIC_AT..)
        .is_some_and(|rest| rest.starts_with(b"_BHRfS_M"))
    {
        return image("a btrfs image", false);
    }
    match input.first_chunk()? {
        b"\x31\x18\x10\x06" => image(
            "a UBIFS image",
            input.get(UBIFS_TYPE_AT) == Some(&UBIFS_DATA_NODE),
        ),
        b"UBI#" => image(
            "a UBI image, which holds UBIFS or another filesystem",
            false,
        ),
        b"hsqs" | b"sqsh" => image("a squashfs image", false),
        &[0x85, 0x19, low, high] | &[0x19, 0x85, high, low] => {
            jffs2(u16::from_le_bytes([low, high]))
        }
        _ => None,
    }
}
