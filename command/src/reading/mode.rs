// SPDX-License-Identifier: GPL-2.0

//! The ways to read an input.

use super::{btrfs, layout::Layout};

/// What surrounds the streams.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Framing {
    /// Nothing
    Raw,
    /// The lengths and padding of one btrfs extent, regular or inline, of any sector size
    Btrfs,
}

/// A way to read an input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mode {
    /// What surrounds the streams.
    pub framing: Framing,
    /// Whether to take what there is, and leave what follows.
    pub salvage: bool,
}

impl Mode {
    /// One whole stream and nothing else.
    pub const STRICT: Self = Self {
        framing: Framing::Raw,
        salvage: false,
    };
    /// Whole streams, one after another.
    pub const SALVAGE: Self = Self {
        framing: Framing::Raw,
        salvage: true,
    };
}

impl Layout {
    /// Checks and measures the streams of `input`.
    pub fn of(input: &[u8], mode: Mode) -> Self {
        match mode.framing {
            Framing::Raw => Self::unframed(input, mode.salvage),
            Framing::Btrfs => btrfs::layout(input, mode.salvage),
        }
    }
}
