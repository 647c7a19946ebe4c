// SPDX-License-Identifier: GPL-2.0

//! Checks that the kernel leaves a process's vector registers as it found them.

use anyhow::{ensure, Result};
use std::arch::asm;
use std::fs::File;
use std::os::fd::AsRawFd;

/// Long enough for several timer interrupts.
const SPINS: usize = 1_000_000;

/// Each pass fills the 16 registers, writes a byte to `file`, spins, and reads the registers back.
pub fn check(file: &File, passes: usize) -> Result<()> {
    ensure!(is_x86_feature_detected!("avx2"), "there is no AVX2");
    for pass in 0..passes {
        let before: [u8; 16 * 32] = std::array::from_fn(|at| (pass + at + at / 256) as u8);
        let mut registers = before;
        let written: i64;
        // SAFETY: The processor has AVX2. This touches only `registers`, and gives `write` one byte
        // that is readable. It declares every register that it or the system call changes.
        unsafe {
            asm!(
                ".irp n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15",
                r"vmovdqu ymm\n, [r8 + 32 * \n]",
                ".endr",
                "syscall",
                "2: dec r9",
                "jnz 2b",
                ".irp n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15",
                r"vmovdqu [r8 + 32 * \n], ymm\n",
                ".endr",
                inout("rax") libc::SYS_write => written,
                in("rdi") file.as_raw_fd(),
                in("rsi") c"1".as_ptr(),
                in("rdx") 1,
                in("r8") &raw mut registers,
                in("r9") SPINS,
                clobber_abi("C"),
            );
        }
        ensure!(written == 1, "the write gave {written}");
        ensure!(registers == before, "the registers changed in pass {pass}");
    }
    Ok(())
}
