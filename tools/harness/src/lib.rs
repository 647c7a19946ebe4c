// SPDX-License-Identifier: GPL-2.0

//! What the `lzo-rs` command, the tests and the fuzzers share.
//!
//! [`reading`] finds streams in an input. The rest compares the Rust codec with the kernel's C.

pub mod reading;

#[cfg(feature = "oracle")]
pub mod ambiguity;
#[cfg(feature = "oracle")]
pub mod campaign;
#[cfg(feature = "oracle")]
pub mod check;
#[cfg(feature = "oracle")]
pub mod exhaustive;
#[cfg(feature = "oracle")]
pub mod grammar;
#[cfg(feature = "oracle")]
mod guard;
#[cfg(feature = "liblzo2")]
pub mod liblzo2;
#[cfg(feature = "oracle")]
pub mod oracle;
#[cfg(feature = "oracle")]
pub mod samples;
#[cfg(feature = "oracle")]
pub mod shrink;
#[cfg(all(test, feature = "oracle"))]
mod tests;
