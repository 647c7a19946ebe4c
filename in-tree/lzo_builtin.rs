// SPDX-License-Identifier: GPL-2.0

//! LZO1X and lzo-rle in Rust, built into the kernel.
//!
//! It registers nothing: the in-tree crypto algorithms call these functions like everyone else.

#[path = "lzo_rs/entry.rs"]
mod entry;
// The codec is a library too, with more API than the kernel uses.
#[allow(dead_code, unreachable_pub, unused_attributes, unused_imports)]
#[clippy::msrv = "1.85"]
mod lzo_rs_core;
#[path = "lzo_rs/pointers.rs"]
mod pointers;
