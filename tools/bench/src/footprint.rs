// SPDX-License-Identifier: GPL-2.0

//! Counts the code that a call runs through, by stepping through it.

use crate::codec::{worst_len, Codec};
use crate::loader;
use anyhow::{ensure, Context, Result};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::{arch::asm, collections::BTreeSet, mem, ptr};

const LINE: usize = 64;
const UNITS: usize = 8;

/// The cache lines that were entered, each in the slot of its number.
static LINES: [AtomicUsize; 1 << 14] = [const { AtomicUsize::new(0) }; 1 << 14];

extern "C" fn record(_: i32, _: *mut libc::siginfo_t, context: *mut libc::ucontext_t) {
    // SAFETY: The kernel passes the registers of the instruction that it stopped at.
    let address = unsafe { (*context).uc_mcontext.gregs[libc::REG_RIP as usize] } as usize;
    // The loader maps objects there, and this program is elsewhere.
    if address < 1 << 31 {
        LINES[address / LINE % LINES.len()].store(address / LINE, Relaxed);
    }
}

fn flip_trap_flag() {
    // SAFETY: It only starts or stops a `SIGTRAP` after each instruction, which `record` handles.
    unsafe { asm!("pushfq", "xor qword ptr [rsp], 0x100", "popfq") };
}

/// The result of `call`, and the bytes of the loaded objects' cache lines that it ran.
fn traced(call: impl FnOnce() -> Option<usize>) -> Result<(usize, usize)> {
    flip_trap_flag();
    let result = call();
    flip_trap_flag();
    let lines: BTreeSet<usize> = LINES.iter().map(|line| line.swap(0, Relaxed)).collect();
    let loaded = |line: &usize| {
        let mut images = loader::images().into_iter();
        images.any(|image| (line * LINE).wrapping_sub(image.addr()) < image.len())
    };
    let bytes = LINE * lines.into_iter().filter(loaded).count();
    Ok((result.context("the codec failed")?, bytes))
}

/// The mean bytes of code for encoding a unit, and for decoding it.
pub fn measure(data: &[u8], unit: usize, codec: Codec) -> Result<[usize; 2]> {
    // SAFETY: All zeros is a valid `sigaction`, and the handler touches only atomics.
    let failed = unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        (action.sa_sigaction, action.sa_flags) = (record as *const () as usize, libc::SA_SIGINFO);
        libc::sigaction(libc::SIGTRAP, &action, ptr::null_mut())
    };
    ensure!(failed == 0, "cannot handle SIGTRAP");
    let units = data.chunks_exact(unit);
    ensure!(units.len() >= UNITS, "there is too little data");
    let (mut stream, mut restored) = (vec![0; worst_len(unit)], vec![0; unit]);
    let (mut encoding, mut decoding) = (0, 0);
    for plain in units.clone().step_by(units.len() / UNITS).take(UNITS) {
        let (len, bytes) = traced(|| codec.encode(plain, &mut stream))?;
        encoding += bytes;
        decoding += traced(|| codec.decode(&stream[..len], &mut restored))?.1;
        ensure!(restored == plain, "{} lost data", codec.implementation);
    }
    Ok([encoding / UNITS, decoding / UNITS])
}
