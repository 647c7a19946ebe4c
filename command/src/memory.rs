// SPDX-License-Identifier: GPL-2.0

//! Large allocations, which fail with a message where Rust's usual ones would abort.

use anyhow::{anyhow, Result};
use nix::sys::resource::{getrlimit, Resource, RLIM_INFINITY};

/// Makes room for `more` bytes.
pub fn reserve(bytes: &mut Vec<u8>, more: usize) -> Result<()> {
    bytes.try_reserve_exact(more).map_err(|_| {
        let limit = match getrlimit(Resource::RLIMIT_AS) {
            Ok((limit, _)) if limit != RLIM_INFINITY => {
                format!(", and `ulimit -v` limits this process to {limit} bytes")
            }
            _ => String::new(),
        };
        let size = bytes.len().saturating_add(more);
        anyhow!("out of memory: a stream and its data must both fit; one takes {size} bytes{limit}")
    })
}

pub fn zeros(len: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reserve(&mut bytes, len)?;
    bytes.resize(len, 0);
    Ok(bytes)
}
