// SPDX-License-Identifier: GPL-2.0

//! The `lzo-rs` command, as a user runs it. The tests of other formats need `busybox` and `xz`.

mod basics;
mod btrfs;
mod hex;
mod inputs;
mod large;
mod offset;
mod other_formats;
mod running;
mod salvage;
