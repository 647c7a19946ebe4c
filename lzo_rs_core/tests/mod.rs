// SPDX-License-Identifier: GPL-2.0

//! Tests of what the comparison with the C cannot see.

extern crate std;

mod api;
mod buffer;
#[cfg(debug_assertions)]
mod exact;
mod lengths;
