// SPDX-License-Identifier: GPL-2.0

//! Reads LZO data as it is found: padded, cut short, framed, or behind a header.
//!
//! A [`Layout`] says where the streams of an input are. If it has a fault, a [`Cause`] says why.
//! Both take linear time.

#![forbid(unsafe_code)]

mod btrfs;
mod cause;
mod evidence;
mod foreign;
mod head;
mod hex;
mod image;
mod layout;
mod mode;

pub use cause::{Cause, Remedy};
pub use evidence::Reading;
pub use foreign::Foreign;
pub use head::Head;
pub use hex::{convert, Filter};
pub use image::Image;
pub use layout::{Broken, Fault, FrameFault, Layout, MAX_STREAMS};
pub use mode::{Framing, Mode};

/// It ends the streams of LZO1Y and LZO1Z too. Alone, it is the stream of no data.
const END_MARKER: &[u8] = b"\x11\0\0";

fn only_zeros(bytes: &[u8]) -> bool {
    bytes.iter().all(|&byte| byte == 0)
}

/// Whether `bytes` end with the marker, and perhaps padding.
fn ends_like_a_stream(bytes: &[u8]) -> bool {
    let last = bytes.iter().rposition(|&byte| byte != 0);
    last.is_some_and(|last| bytes[last..].starts_with(END_MARKER))
}
