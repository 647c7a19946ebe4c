// SPDX-License-Identifier: GPL-2.0

//! The tests that need no C to compare with.

extern crate std;

mod api;
mod buffer;
#[cfg(debug_assertions)]
mod exact;
mod lengths;
pub(crate) mod round_trips;
