// SPDX-License-Identifier: GPL-2.0

//! The subcommands, and what they share.

pub mod coding;
#[cfg(feature = "oracle")]
pub mod compare;
pub mod explain;
mod files;
mod stream;
