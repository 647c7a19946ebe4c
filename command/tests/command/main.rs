// SPDX-License-Identifier: GPL-2.0

//! The `lzo-rs` command, as a user runs it. They need `busybox`, `script` and `xz`.

mod basics;
mod btrfs;
mod estimate;
mod files;
mod frames;
mod hex;
mod inputs;
mod large;
mod offset;
mod other_formats;
mod running;
mod salvage;
