// SPDX-License-Identifier: GPL-2.0

//! What kernel objects expect of the kernel around them.

use crate::loader::{load, map_low, Symbols};
use anyhow::{bail, ensure, Context, Result};
use std::{fs, path::Path, slice};

const ENDBR64: [u8; 4] = [0xf3, 0x0f, 0x1e, 0xfa];
/// `mov al, 1`, and then a return.
const RETURN_TRUE: [u8; 4] = [0xb0, 1, 0xc3, 0xcc];
const RETURN_AT: usize = 2;
/// Where in its per-CPU area a kernel keeps the stack protector's canary.
const CANARY: usize = 40;
const ARCH_SET_GS: i32 = 0x1001;

/// Provides the return thunk, the canary, the loan of the vector registers, and the string functions
/// of the build tree `tree`.
pub fn imports(tree: &Path) -> Result<Symbols> {
    let page = map_low(4096)?;
    page[..RETURN_TRUE.len()].copy_from_slice(&RETURN_TRUE);
    // SAFETY: Nothing else in this process uses the GS segment.
    let result = unsafe { libc::syscall(libc::SYS_arch_prctl, ARCH_SET_GS, page.as_ptr()) };
    ensure!(result == 0, "cannot set the GS segment");
    let return_true = page.as_ptr() as usize;
    let mut symbols = Symbols::from([
        ("irq_fpu_usable".to_owned(), return_true),
        // A process need not save its vector registers. In a kernel thread that is free too.
        ("kernel_fpu_begin_mask".to_owned(), return_true + RETURN_AT),
        ("kernel_fpu_end".to_owned(), return_true + RETURN_AT),
        ("__x86_return_thunk".to_owned(), return_true + RETURN_AT),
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

/// Lets the module use AVX2, as its `init` does. That of an older commit has no use for it.
pub fn offer_avx2(module: &Symbols) -> Result<()> {
    let has_avx2 = fs::read_to_string("/proc/cpuinfo")?.contains(" avx2");
    if let Some(&flag) = module.get("lzo_rs_has_avx2") {
        // SAFETY: It is a `bool`, which `load` left in writable memory.
        unsafe { (flag as *mut bool).write(has_avx2) };
    }
    Ok(())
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
