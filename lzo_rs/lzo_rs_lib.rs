// SPDX-License-Identifier: GPL-2.0

//! LZO1X and lzo-rle in Rust, as plain functions that need only `core`.
//!
//! This is the crate of the builds in which Rust registers nothing. Built into the kernel, it is
//! called by the in-tree crypto algorithms. In the standalone module, a little C registers it.

mod exports;
// The codec is a library too, with more API than the kernel uses.
#[allow(dead_code, unreachable_pub, unused_attributes, unused_imports)]
#[clippy::msrv = "1.85"]
#[path = "../lzo_rs_core.rs"]
mod lzo_rs_core;
