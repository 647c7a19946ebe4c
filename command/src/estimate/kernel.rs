// SPDX-License-Identifier: GPL-2.0

//! The running kernel's version and configuration, on which some of zram's rules depend.

use std::fs;

/// Such as `6.1.0-18-amd64`.
fn release() -> String {
    let line = fs::read_to_string("/proc/sys/kernel/osrelease").unwrap_or_default();
    line.trim().to_owned()
}

/// A kernel whose version cannot be read counts as new.
pub fn is_before(major: u32, minor: u32) -> bool {
    let release = release();
    let mut numbers = release
        .split(['.', '-'])
        .map_while(|part| part.parse().ok());
    let version = numbers.next().zip(numbers.next());
    version.is_some_and(|version| version < (major, minor))
}

/// The value of a numeric `option`, if the configuration is installed and has it.
pub fn configured(option: &str) -> Option<usize> {
    let config = fs::read_to_string(format!("/boot/config-{}", release())).ok()?;
    let value = |line: &str| line.strip_prefix(option)?.strip_prefix('=')?.parse().ok();
    config.lines().find_map(value)
}
