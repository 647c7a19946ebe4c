// SPDX-License-Identifier: GPL-2.0

//! Other formats, by their first bytes. A valid stream may start with any of these.

/// A format that is not a raw stream.
#[derive(Debug, PartialEq, Eq)]
pub struct Foreign {
    magic: &'static [u8],
    /// What it is called, with its article.
    pub name: &'static str,
    /// The command that unpacks it.
    pub command: &'static str,
}

impl Foreign {
    /// Whether its magic is too long to start a stream by chance.
    pub(super) fn is_certain(&self) -> bool {
        self.magic.len() > 4
    }
}

const fn format(magic: &'static [u8], name: &'static str, command: &'static str) -> Foreign {
    Foreign {
        magic,
        name,
        command,
    }
}

static FORMATS: [Foreign; 7] = [
    format(b"\x89LZO\0\r\n\x1a\n", "an lzop file", "lzop -d"),
    format(b"\x1f\x8b\x08", "a gzip file", "gzip -dc"),
    format(b"\xfd7zXZ\0", "an xz file", "xz -dc"),
    format(b"\x28\xb5\x2f\xfd", "a zstd frame", "zstd -dc"),
    format(b"\x04\x22\x4d\x18", "an LZ4 frame", "lz4 -dc"),
    format(b"\x02\x21\x4c\x18", "a legacy LZ4 frame", "lz4 -dc"),
    format(b"BZh", "a bzip2 file", "bzip2 -dc"),
];

pub(super) fn recognise(input: &[u8]) -> Option<&'static Foreign> {
    FORMATS
        .iter()
        .find(|format| input.starts_with(format.magic))
}
