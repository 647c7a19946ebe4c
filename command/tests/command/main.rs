// SPDX-License-Identifier: GPL-2.0

//! The `lzo-rs` command, as a user runs it. They need `busybox`, `script` and `xz`.

mod basics;
mod btrfs;
mod estimate;
mod files;
mod inputs;
mod joined;
mod large;
mod other_formats;
mod pipes;
mod placing;
mod running;
mod salvage;
