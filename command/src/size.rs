// SPDX-License-Identifier: GPL-2.0

//! Sizes and offsets, as people type and read them.

use anyhow::{Context, Result};

pub fn bytes(count: u64) -> String {
    format!("{count} byte{}", if count == 1 { "" } else { "s" })
}

pub fn parse_size(text: &str) -> Result<usize> {
    let size = parse(text).and_then(|size| size.try_into().ok());
    size.context("expected a size such as 4096, 64K, 512M or 2G")
}

pub fn parse_offset(text: &str) -> Result<u64> {
    // No file is longer than a signed offset can say.
    let offset = parse(text).filter(|&offset| i64::try_from(offset).is_ok());
    offset.context("expected an offset such as 48, 0x30 or 64K")
}

fn parse(text: &str) -> Option<u64> {
    let upper = text.trim().to_ascii_uppercase();
    if let Some(digits) = upper.strip_prefix("0X") {
        // `from_str_radix` would take a sign.
        return u64::from_str_radix(digits, 16)
            .ok()
            .filter(|_| !digits.starts_with('+'));
    }
    let (digits, unit) = upper.split_at(
        upper
            .find(|c: char| !c.is_ascii_digit())
            .unwrap_or(upper.len()),
    );
    let scale = match unit.trim_start() {
        "" | "B" => 1,
        "K" | "KB" | "KIB" => 1 << 10,
        "M" | "MB" | "MIB" => 1 << 20,
        "G" | "GB" | "GIB" => 1 << 30,
        _ => return None,
    };
    digits.parse::<u64>().ok()?.checked_mul(scale)
}
