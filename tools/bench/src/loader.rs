// SPDX-License-Identifier: GPL-2.0

//! Links x86-64 kernel objects into this process.

use anyhow::{bail, ensure, Context, Result};
use object::{elf, Object, ObjectSection, ObjectSymbol};
use object::{RelocationFlags, RelocationTarget, SectionFlags, SectionIndex};
use std::{cell::RefCell, collections::HashMap, fs, path::Path, ptr, slice};

/// Addresses by name.
pub type Symbols = HashMap<String, usize>;

const PAGE: usize = 4096;
/// Where per-CPU variables start in the page that `host` gives the GS segment.
const PER_CPU: usize = 64;
const NOP5: [u8; 5] = [0x0f, 0x1f, 0x44, 0, 0];
const UD2: [u8; 2] = [0x0f, 0x0b];

thread_local! {
    static IMAGES: RefCell<Vec<*const [u8]>> = const { RefCell::new(Vec::new()) };
}

/// The memory of every object that was loaded.
pub fn images() -> Vec<*const [u8]> {
    IMAGES.with_borrow(Vec::clone)
}

/// Loads the object at `path` and returns its global symbols.
///
/// It takes what it imports from `imports`. Any other import traps if it is ever called.
pub fn load(path: &Path, imports: &Symbols) -> Result<Symbols> {
    let bytes = fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    link(&object::File::parse(&*bytes)?, imports).with_context(|| path.display().to_string())
}

fn link(file: &object::File, imports: &Symbols) -> Result<Symbols> {
    ensure!(
        cfg!(target_arch = "x86_64") && file.architecture() == object::Architecture::X86_64,
        "the benchmark runs on x86-64 only"
    );
    let mut offsets: HashMap<SectionIndex, usize> = HashMap::new();
    let mut size = PAGE;
    for section in file.sections() {
        if matches!(section.flags(), SectionFlags::Elf { sh_flags } if sh_flags & u64::from(elf::SHF_ALLOC) != 0)
        {
            offsets.insert(section.index(), size);
            size += usize::try_from(section.size())?.next_multiple_of(PAGE);
        }
    }
    let image = map_low(size)?;
    IMAGES.with_borrow_mut(|images| images.push(&raw const *image));
    let base = image.as_ptr() as usize;
    image[..UD2.len()].copy_from_slice(&UD2);

    let per_cpu = file
        .section_by_name(".data..percpu")
        .map(|section| section.index());
    let address = |symbol: &object::Symbol| -> usize {
        match symbol.section_index().and_then(|index| offsets.get(&index)) {
            Some(_) if symbol.section_index() == per_cpu => PER_CPU + symbol.address() as usize,
            Some(offset) => base + offset + symbol.address() as usize,
            None => *imports.get(symbol.name().unwrap_or("")).unwrap_or(&base),
        }
    };
    for (&index, &start) in &offsets {
        let section = file.section_by_index(index)?;
        let data = section.data()?;
        image[start..][..data.len()].copy_from_slice(data);
        for (offset, relocation) in section.relocations() {
            let (RelocationTarget::Symbol(symbol), RelocationFlags::Elf { r_type }) =
                (relocation.target(), relocation.flags())
            else {
                continue;
            };
            let at = start + offset as usize;
            let symbol = file.symbol_by_index(symbol)?;
            // As the kernel does while nothing is traced.
            if symbol.name() == Ok("__fentry__") {
                image[at - 1..][..NOP5.len()].copy_from_slice(&NOP5);
                continue;
            }
            let target = address(&symbol) as i64 + relocation.addend();
            let relative = target - (base + at) as i64;
            let (value, width) = match r_type {
                elf::R_X86_64_64 => (target, 8),
                elf::R_X86_64_32 | elf::R_X86_64_32S => (target, 4),
                elf::R_X86_64_PC64 => (relative, 8),
                elf::R_X86_64_PC32 | elf::R_X86_64_PLT32 => (relative, 4),
                _ => bail!("relocation type {r_type} is not supported"),
            };
            image[at..][..width].copy_from_slice(&value.to_le_bytes()[..width]);
        }
    }
    file.symbols()
        .filter(|symbol| symbol.is_global() && !symbol.is_undefined())
        .map(|symbol| Ok((symbol.name()?.to_owned(), address(&symbol))))
        .collect()
}

/// Maps executable memory below 2 GiB, where the kernel code model's 32-bit addresses reach.
pub fn map_low(size: usize) -> Result<&'static mut [u8]> {
    /// `MAP_32BIT`, which libc defines on x86 alone.
    const LOW: i32 = 0x40;
    let protection = libc::PROT_READ | libc::PROT_WRITE | libc::PROT_EXEC;
    let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | LOW;
    // SAFETY: A new anonymous mapping disturbs nothing.
    let start = unsafe { libc::mmap(ptr::null_mut(), size, protection, flags, -1, 0) };
    if start == libc::MAP_FAILED {
        return Err(std::io::Error::last_os_error()).context("cannot map executable memory");
    }
    // SAFETY: The mapping is `size` zeroed bytes, and is never unmapped.
    Ok(unsafe { slice::from_raw_parts_mut(start.cast(), size) })
}
