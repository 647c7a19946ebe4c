// SPDX-License-Identifier: GPL-2.0

//! The subcommands, and what they share.

mod advice;
pub mod coding;
#[cfg(feature = "oracle")]
pub mod compare;
pub mod explain;
mod files;
mod input;
mod size;
mod verdict;
