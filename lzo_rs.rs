// SPDX-License-Identifier: GPL-2.0

//! LZO1X and lzo-rle in Rust.
//!
//! Registers `lzo` and `lzo-rle` with the crypto API, and exports the functions of `<linux/lzo.h>`
//! under the prefix `lzo_rs_`.

#[path = "lzo_rs/crypto/mod.rs"]
mod crypto;
#[path = "lzo_rs/exports/mod.rs"]
mod exports;
// The codec is a library too, with more API than the kernel uses.
#[allow(dead_code, unreachable_pub, unused_attributes, unused_imports)]
#[clippy::msrv = "1.85"]
mod lzo_rs_core;

use exports::{compress, counters, decompress, known_answers::lzo_rs_knows_answers};
use kernel::prelude::*;
use lzo_rs_core::{Destination, Format, Source, WorkMemory};

module! {
    type: LzoModule,
    name: "lzo_rs",
    description: "LZO1X and lzo-rle compression in Rust",
    license: "GPL",
}

struct LzoModule {
    _lzo: Option<crypto::Registrations>,
    _lzo_rle: Option<crypto::Registrations>,
}

impl kernel::Module for LzoModule {
    fn init(module: &'static ThisModule) -> Result<Self> {
        if !lzo_rs_knows_answers(&mut *KVBox::new_uninit(GFP_KERNEL)?) {
            pr_err!("the codec gives wrong answers, so it must not serve\n");
            return Err(EIO);
        }
        // SAFETY: `init` runs once, and nothing else in this module calls it.
        unsafe { counters::lzo_rs_start_counting() };
        #[cfg(CONFIG_X86_64)]
        exports::vectors::lzo_rs_detect_avx2();
        let wanted = crypto::drivers_are_wanted();
        Ok(Self {
            _lzo: wanted.then(|| crypto::register::<Lzo<false>>(module)),
            _lzo_rle: wanted.then(|| crypto::register::<Lzo<true>>(module)),
        })
    }
}

/// Like the kernel's own LZO drivers, these report every failure as `EINVAL`.
struct Lzo<const RLE: bool>;

impl<const RLE: bool> crypto::Algorithm for Lzo<RLE> {
    const NAME: &'static str = if RLE { "lzo-rle" } else { "lzo" };
    /// The kernel's own LZO drivers have priority 0.
    const PRIORITY: i32 = 100;

    fn compress(src: Source<'_>, dst: &mut Destination<'_>, work: &mut WorkMemory) -> Result {
        let format = if RLE { Format::LzoRle } else { Format::Lzo };
        let level = compress::configured_level(format);
        compress::encode(format, level, src, dst, work).map_err(|_| EINVAL)
    }

    fn decompress(src: Source<'_>, dst: &mut Destination<'_>) -> Result {
        decompress::decompress(src, dst).map_err(|_| EINVAL)
    }
}
