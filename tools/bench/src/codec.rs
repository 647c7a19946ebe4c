// SPDX-License-Identifier: GPL-2.0

//! The contestants, behind one pair of calls.

use crate::loader::Symbols;
use anyhow::{ensure, Context, Result};
use std::mem::transmute_copy;

type LzoEncode = unsafe extern "C" fn(*const u8, usize, *mut u8, *mut usize, *mut u8, i32) -> i32;
type LzoDecode = unsafe extern "C" fn(*const u8, usize, *mut u8, *mut usize) -> i32;
type Lz4Encode = unsafe extern "C" fn(*const u8, *mut u8, i32, i32, *mut u8) -> i32;
type Lz4HcEncode = unsafe extern "C" fn(*const u8, *mut u8, i32, i32, i32, *mut u8) -> i32;
type Lz4Decode = unsafe extern "C" fn(*const u8, *mut u8, i32, i32) -> i32;
type ZstdInit = unsafe extern "C" fn(*mut u8, usize) -> *mut u8;
type Zstd = unsafe extern "C" fn(*mut u8, *mut u8, usize, *const u8, usize, i32) -> usize;
type Memcpy = unsafe extern "C" fn(*mut u8, *const u8, usize);

/// The defaults of zram and of the crypto API.
const LZ4HC_LEVEL: i32 = 9;
const ZSTD_LEVEL: i32 = 3;

/// Work memory that suffices for every encoder, in pages.
#[derive(Clone)]
#[repr(align(4096))]
struct Page(#[allow(dead_code)] [u8; 4096]);
const WORK_PAGES: usize = 1024;

/// Room that suffices for every encoder.
pub fn worst_len(len: usize) -> usize {
    len + len / 16 + 69
}

/// A function that takes no level ignores that argument, as the x86-64 ABI allows.
#[derive(Clone, Copy)]
enum Functions {
    Lzo(LzoEncode, i32, LzoDecode),
    Lz4(Lz4Encode, Lz4Decode),
    Lz4Hc(Lz4HcEncode, Lz4Decode),
    /// Each direction has a context.
    Zstd([(Zstd, *mut u8); 2]),
    Copy(Memcpy),
}

/// One implementation of one format.
#[derive(Clone, Copy)]
pub struct Codec {
    pub implementation: &'static str,
    pub format: &'static str,
    functions: Functions,
    work: *mut u8,
}

/// # Safety
///
/// `F` must be a pointer to a function that the symbol `name` can be called as.
pub unsafe fn find<F>(symbols: &Symbols, name: &str) -> Result<F> {
    let address = symbols.get(name);
    let address = address.with_context(|| format!("no object defines {name}"))?;
    // SAFETY: `F` is a function pointer, so of the size of the address, and has the symbol's type.
    Ok(unsafe { transmute_copy(address) })
}

fn work_memory() -> *mut u8 {
    vec![Page([0; 4096]); WORK_PAGES].leak().as_mut_ptr().cast()
}

impl Codec {
    fn new(implementation: &'static str, format: &'static str, functions: Functions) -> Self {
        Self {
            implementation,
            format,
            functions,
            work: work_memory(),
        }
    }

    /// Both formats, by the functions of `<linux/lzo.h>` under `prefix`, or else at a `level`.
    pub fn lzo(
        implementation: &'static str,
        symbols: &Symbols,
        prefix: &str,
        level: Option<i32>,
    ) -> Result<[Self; 2]> {
        let suffix = level.map_or("1_compress", |_| "compress_level");
        let codec = |format, name| {
            // SAFETY: These are the prototypes in <linux/lzo.h> and lzo_rs.h.
            let functions = unsafe {
                Functions::Lzo(
                    find(symbols, &format!("{prefix}{name}_{suffix}"))?,
                    level.unwrap_or_default(),
                    find(symbols, &format!("{prefix}lzo1x_decompress_safe"))?,
                )
            };
            anyhow::Ok(Self::new(implementation, format, functions))
        };
        Ok([codec("lzo", "lzo1x")?, codec("lzo-rle", "lzorle1x")?])
    }

    /// The kernel's LZ4.
    pub fn lz4(compiler: &'static str, symbols: &Symbols) -> Result<Self> {
        // SAFETY: These are the prototypes in <linux/lz4.h>.
        let functions = unsafe {
            Functions::Lz4(
                find(symbols, "LZ4_compress_default")?,
                find(symbols, "LZ4_decompress_safe")?,
            )
        };
        Ok(Self::new(compiler, "lz4", functions))
    }

    /// The kernel's LZ4HC.
    pub fn lz4hc(compiler: &'static str, symbols: &Symbols) -> Result<Self> {
        // SAFETY: These are the prototypes in <linux/lz4.h>.
        let functions = unsafe {
            Functions::Lz4Hc(
                find(symbols, "LZ4_compress_HC")?,
                find(symbols, "LZ4_decompress_safe")?,
            )
        };
        Ok(Self::new(compiler, "lz4hc", functions))
    }

    /// The kernel's zstd.
    pub fn zstd(compiler: &'static str, symbols: &Symbols) -> Result<Self> {
        // SAFETY: These are the prototypes in <linux/zstd_lib.h>, and the memory has that size.
        let direction = |init, run| unsafe {
            let context = find::<ZstdInit>(symbols, init)?(work_memory(), WORK_PAGES * 4096);
            ensure!(!context.is_null(), "{init} failed");
            Ok((find(symbols, run)?, context))
        };
        let functions = Functions::Zstd([
            direction("ZSTD_initStaticCCtx", "ZSTD_compressCCtx")?,
            direction("ZSTD_initStaticDCtx", "ZSTD_decompressDCtx")?,
        ]);
        Ok(Self::new(compiler, "zstd", functions))
    }

    /// liblzo2's `lzo1x_999`, which `mksquashfs` writes with.
    pub fn lzo1x_999() -> Result<Self> {
        // SAFETY: The name is terminated, and the library's constructors are harmless.
        let library = unsafe { libc::dlopen(c"liblzo2.so.2".as_ptr(), libc::RTLD_NOW) };
        ensure!(!library.is_null(), "liblzo2.so.2 is not installed");
        let symbols = [c"lzo1x_999_compress", c"lzo1x_decompress_safe"]
            // SAFETY: The handle is open and the name terminated.
            .map(|name| (name, unsafe { libc::dlsym(library, name.as_ptr()) }))
            .into_iter()
            .filter(|(_, address)| !address.is_null())
            .map(|(name, address)| (name.to_string_lossy().into(), address as usize))
            .collect();
        // SAFETY: These are the prototypes in <lzo/lzo1x.h>. That decoder ignores work memory.
        let functions = unsafe {
            Functions::Lzo(
                find(&symbols, "lzo1x_999_compress")?,
                0,
                find(&symbols, "lzo1x_decompress_safe")?,
            )
        };
        Ok(Self::new("liblzo2", "lzo", functions))
    }

    /// The kernel's `memcpy`, as a codec that does not compress.
    pub fn memcpy(symbols: &Symbols) -> Result<Self> {
        // SAFETY: This is its prototype, less the result.
        let functions = Functions::Copy(unsafe { find(symbols, "memcpy")? });
        Ok(Self::new("kernel", "memcpy", functions))
    }

    /// Returns the length of the stream, or `None` on failure.
    pub fn encode(&self, src: &[u8], dst: &mut [u8]) -> Option<usize> {
        assert!(dst.len() >= worst_len(src.len()));
        let (from, to, work, mut len) = (src.as_ptr(), dst.as_mut_ptr(), self.work, dst.len());
        let (size, room) = (src.len().try_into().ok()?, len.try_into().ok()?);
        // SAFETY: `dst` and `work` suffice for every encoder, and only this thread has `work`.
        unsafe {
            match self.functions {
                Functions::Lzo(encode, level, _) => {
                    (encode(from, src.len(), to, &mut len, work, level) == 0).then_some(len)
                }
                Functions::Lz4(encode, _) => encode(from, to, size, room, work).try_into().ok(),
                Functions::Lz4Hc(encode, _) => {
                    let result = encode(from, to, size, room, LZ4HC_LEVEL, work);
                    result.try_into().ok()
                }
                Functions::Zstd([(encode, context), _]) => {
                    let result = encode(context, to, len, from, src.len(), ZSTD_LEVEL);
                    (result <= len).then_some(result)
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
                Functions::Lzo(_, _, decode) => {
                    (decode(from, src.len(), to, &mut len) == 0).then_some(len)
                }
                Functions::Lz4(_, decode) | Functions::Lz4Hc(_, decode) => {
                    let (size, room) = (src.len().try_into().ok()?, len.try_into().ok()?);
                    decode(from, to, size, room).try_into().ok()
                }
                Functions::Zstd([_, (decode, context)]) => {
                    let result = decode(context, to, len, from, src.len(), 0);
                    (result <= len).then_some(result)
                }
                Functions::Copy(copy) => (src.len() <= len).then(|| {
                    copy(to, from, src.len());
                    src.len()
                }),
            }
        }
    }
}
