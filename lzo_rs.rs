// SPDX-License-Identifier: GPL-2.0

//! LZO1X and lzo-rle in Rust.
//!
//! Registers `lzo` and `lzo-rle` with the crypto API, and exports the functions of `<linux/lzo.h>`
//! under the prefix `lzo_rs_`.

#[path = "lzo_rs/bindings.rs"]
mod bindings;
#[path = "lzo_rs/compat.rs"]
mod compat;
#[path = "lzo_rs/compress.rs"]
mod compress;
#[path = "lzo_rs/decompress.rs"]
mod decompress;
// The codec is a library too, with more API than the kernel uses.
#[allow(dead_code, unreachable_pub, unused_attributes, unused_imports)]
#[clippy::msrv = "1.85"]
mod lzo_rs_core;
#[path = "lzo_rs/pointers.rs"]
mod pointers;
#[path = "lzo_rs/registration.rs"]
mod registration;
#[path = "lzo_rs/scomp.rs"]
mod scomp;
#[path = "lzo_rs/worker.rs"]
mod worker;

use kernel::prelude::*;
use lzo_rs_core::{encode, Destination, Format, Source, WorkMemory};

module! {
    type: LzoModule,
    name: "lzo_rs",
    description: "LZO1X and lzo-rle compression in Rust",
    license: "GPL",
    alias: ["lzo", "crypto-lzo", "lzo-rle", "crypto-lzo-rle"],
}

struct LzoModule {
    _lzo: compat::Registrations,
    _lzo_rle: compat::Registrations,
}

impl kernel::Module for LzoModule {
    fn init(module: &'static ThisModule) -> Result<Self> {
        Ok(Self {
            _lzo: compat::register::<Lzo<false>>(module)?,
            _lzo_rle: compat::register::<Lzo<true>>(module)?,
        })
    }
}

/// Like the in-tree algorithms, these report every failure as `EINVAL`.
struct Lzo<const RLE: bool>;

impl<const RLE: bool> scomp::Algorithm for Lzo<RLE> {
    const NAME: &'static str = if RLE { "lzo-rle" } else { "lzo" };
    /// The in-tree algorithms have priority 0.
    const PRIORITY: i32 = 100;

    fn compress(src: Source<'_>, dst: &mut Destination<'_>, work: &mut WorkMemory) -> Result {
        let format = if RLE { Format::LzoRle } else { Format::Lzo };
        encode(format, compress::configured_level(format), src, dst, work).map_err(|_| EINVAL)
    }

    fn decompress(src: Source<'_>, dst: &mut Destination<'_>) -> Result {
        decompress::decompress(src, dst).map_err(|_| EINVAL)
    }
}
