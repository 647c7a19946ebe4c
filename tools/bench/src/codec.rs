// SPDX-License-Identifier: GPL-2.0

//! The contestants, behind one pair of calls.

use crate::loader::{load, Symbols};
use anyhow::{Context, Result};
use std::{mem::transmute, path::Path};

type LzoEncode = unsafe extern "C" fn(*const u8, usize, *mut u8, *mut usize, *mut u8) -> i32;
type LzoDecode = unsafe extern "C" fn(*const u8, usize, *mut u8, *mut usize) -> i32;
type Lz4Encode = unsafe extern "C" fn(*const u8, *mut u8, i32, i32, *mut u8) -> i32;
type Lz4Decode = unsafe extern "C" fn(*const u8, *mut u8, i32, i32) -> i32;
type Memcpy = unsafe extern "C" fn(*mut u8, *const u8, usize);

/// Work memory that suffices for every encoder.
#[repr(align(4096))]
pub struct Work(pub [u8; 32768]);

/// Room that suffices for every encoder.
pub fn worst_len(len: usize) -> usize {
    len + len / 16 + 69
}

#[derive(Clone, Copy)]
enum Functions {
    Lzo(LzoEncode, LzoDecode),
    Lz4(Lz4Encode, Lz4Decode),
    Copy(Memcpy),
}

/// One implementation of one format.
#[derive(Clone, Copy)]
pub struct Codec {
    pub implementation: &'static str,
    pub format: &'static str,
    functions: Functions,
}

fn find(symbols: &Symbols, name: &str) -> Result<usize> {
    let address = symbols.get(name).copied();
    address.with_context(|| format!("no object defines {name}"))
}

impl Codec {
    /// The codecs in the module at `path`.
    pub fn rust(path: &Path, imports: &Symbols) -> Result<Vec<Self>> {
        Self::lzo("rust", &load(path, imports)?, "lzo_rs_")
    }

    /// The in-tree codecs in the build tree `tree`.
    pub fn in_tree(compiler: &'static str, tree: &Path, imports: &Symbols) -> Result<Vec<Self>> {
        let mut symbols = Symbols::new();
        for object in [
            "lzo/lzo1x_compress.o",
            "lzo/lzo1x_decompress_safe.o",
            "lz4/lz4_compress.o",
            "lz4/lz4_decompress.o",
        ] {
            symbols.extend(load(&tree.join("lib").join(object), imports)?);
        }
        let encode = find(&symbols, "LZ4_compress_default")?;
        let decode = find(&symbols, "LZ4_decompress_safe")?;
        let mut codecs = Self::lzo(compiler, &symbols, "")?;
        codecs.push(Self {
            implementation: compiler,
            format: "lz4",
            // SAFETY: These are the prototypes in <linux/lz4.h>.
            functions: unsafe {
                Functions::Lz4(
                    transmute::<usize, Lz4Encode>(encode),
                    transmute::<usize, Lz4Decode>(decode),
                )
            },
        });
        Ok(codecs)
    }

    /// The kernel's `memcpy`, as a codec that does not compress.
    pub fn memcpy(symbols: &Symbols) -> Result<Self> {
        let address = find(symbols, "memcpy")?;
        Ok(Self {
            implementation: "kernel",
            format: "memcpy",
            // SAFETY: This is its prototype, less the result.
            functions: Functions::Copy(unsafe { transmute::<usize, Memcpy>(address) }),
        })
    }

    fn lzo(implementation: &'static str, symbols: &Symbols, prefix: &str) -> Result<Vec<Self>> {
        let decode = find(symbols, &format!("{prefix}lzo1x_decompress_safe"))?;
        [
            ("lzo", "lzo1x_1_compress"),
            ("lzo-rle", "lzorle1x_1_compress"),
        ]
        .into_iter()
        .map(|(format, name)| {
            let encode = find(symbols, &format!("{prefix}{name}"))?;
            Ok(Self {
                implementation,
                format,
                // SAFETY: These are the prototypes in <linux/lzo.h>.
                functions: unsafe {
                    Functions::Lzo(
                        transmute::<usize, LzoEncode>(encode),
                        transmute::<usize, LzoDecode>(decode),
                    )
                },
            })
        })
        .collect()
    }

    /// Returns the length of the stream, or `None` on failure.
    pub fn encode(&self, src: &[u8], dst: &mut [u8], work: &mut Work) -> Option<usize> {
        assert!(dst.len() >= worst_len(src.len()));
        let (from, to, work) = (src.as_ptr(), dst.as_mut_ptr(), work.0.as_mut_ptr());
        let mut len = dst.len();
        // SAFETY: `dst` and `work` suffice for every encoder.
        unsafe {
            match self.functions {
                Functions::Lzo(encode, _) => {
                    (encode(from, src.len(), to, &mut len, work) == 0).then_some(len)
                }
                Functions::Lz4(encode, _) => {
                    let (size, room) = (src.len().try_into().ok()?, len.try_into().ok()?);
                    encode(from, to, size, room, work).try_into().ok()
                }
                Functions::Copy(copy) => {
                    copy(to, from, src.len());
                    Some(src.len())
                }
            }
        }
    }

    /// Returns the decoded length, or `None` on failure.
    pub fn decode(&self, src: &[u8], dst: &mut [u8]) -> Option<usize> {
        let (from, to, mut len) = (src.as_ptr(), dst.as_mut_ptr(), dst.len());
        // SAFETY: Each decoder stays within the lengths that it is given.
        unsafe {
            match self.functions {
                Functions::Lzo(_, decode) => {
                    (decode(from, src.len(), to, &mut len) == 0).then_some(len)
                }
                Functions::Lz4(_, decode) => {
                    let (size, room) = (src.len().try_into().ok()?, len.try_into().ok()?);
                    decode(from, to, size, room).try_into().ok()
                }
                Functions::Copy(copy) => (src.len() <= len).then(|| {
                    copy(to, from, src.len());
                    src.len()
                }),
            }
        }
    }
}
