// SPDX-License-Identifier: GPL-2.0

//! What kernel objects expect of the kernel around them.

use crate::loader::{load, map_low, Symbols};
use anyhow::{bail, ensure, Context, Result};
use std::{fs, path::Path, slice};

const ENDBR64: [u8; 4] = [0xf3, 0x0f, 0x1e, 0xfa];
const RET_INT3: [u8; 2] = [0xc3, 0xcc];
/// Where in its per-CPU area a kernel keeps the stack protector's canary.
const CANARY: usize = 40;
const ARCH_SET_GS: i32 = 0x1001;

/// Provides the return thunk, the canary, and the string functions of the build tree `tree`.
pub fn imports(tree: &Path) -> Result<Symbols> {
    let page = map_low(4096)?;
    page[..RET_INT3.len()].copy_from_slice(&RET_INT3);
    // SAFETY: Nothing else in this process uses the GS segment.
    let result = unsafe { libc::syscall(libc::SYS_arch_prctl, ARCH_SET_GS, page.as_ptr()) };
    ensure!(result == 0, "cannot set the GS segment");
    let mut symbols = Symbols::from([
        ("__x86_return_thunk".to_owned(), page.as_ptr() as usize),
        ("__ref_stack_chk_guard".to_owned(), CANARY),
    ]);
    for name in ["memcpy", "memmove", "memset"] {
        let path = tree.join(format!("arch/x86/lib/{name}_64.o"));
        let loaded = load(&path, &symbols)?;
        symbols.extend(loaded);
    }
    if fs::read_to_string("/proc/cpuinfo")?.contains(" fsrm") {
        for name in ["memcpy", "memset"] {
            select_rep_variant(*symbols.get(name).context(name)?)?;
        }
    }
    Ok(symbols)
}

/// Removes a function's opening jump to its scalar loop, as the kernel does when it boots on a CPU
/// with fast `rep` instructions.
fn select_rep_variant(function: usize) -> Result<()> {
    // SAFETY: `load` left the function in writable memory, and it is longer than this.
    let code = unsafe { slice::from_raw_parts_mut(function as *mut u8, 9) };
    let skip = if code.starts_with(&ENDBR64) { 4 } else { 0 };
    let code = &mut code[skip..][..5];
    match code[0] {
        0xeb => code[..2].copy_from_slice(&[0x66, 0x90]),
        0xe9 => code.copy_from_slice(&[0x0f, 0x1f, 0x44, 0, 0]),
        _ => bail!("the kernel's string functions do not start with the expected jump"),
    }
    Ok(())
}
