// SPDX-License-Identifier: GPL-2.0

//! Compares the Rust codec with the kernel's C, for `compare`, the tests and the fuzzers.

#![cfg(feature = "oracle")]

pub mod ambiguity;
pub mod bulk;
pub mod campaign;
pub mod check;
pub mod exhaustive;
pub mod grammar;
mod guard;
#[cfg(feature = "liblzo2")]
pub mod liblzo2;
pub mod oracle;
pub mod samples;
pub mod shrink;
#[cfg(test)]
mod tests;
