# SPDX-License-Identifier: GPL-2.0
"""A module has only relocations that its kernel's loader knows, even where we cannot boot that."""

import re
from pathlib import Path

from ..provision import modules
from ..provision.kernel import Kernel
from ..system import CACHE, empty_directory, expect, run

# For each of our architectures, the loader's source under arch/.
LOADERS = {
    "x86_64": "x86/kernel/module.c",
    "um": "x86/kernel/module.c",
    "armv7": "arm/kernel/module.c",
    "arm64": "arm64/kernel/module.c",
    "riscv64": "riscv/kernel/module.c",
    "loongarch": "loongarch/kernel/module.c",
    "powerpc": "powerpc/kernel/module_32.c",
    "powerpc64le": "powerpc/kernel/module_64.c",
    "s390": "s390/kernel/module.c",
}


def _accepted(loader: Path) -> set[int]:
    """By number, as the kernel and LLVM name some differently."""
    headers = "".join(file.read_text() for file in loader.parents[1].glob("include/**/elf.h"))
    defined = dict(re.findall(r"#define\s+(R_\w+)\s+(\w+)", headers))

    def number(name: str) -> int:
        return int(name) if name.isdecimal() else number(defined[name])

    source = re.sub(r"(?s)/\*.*?\*/", "", loader.read_text())
    # Cases of a switch, and entries of a table, one by one or as ranges.
    entries = re.findall(
        r"(?:case |\[)(R_\w+)(?: ?\.\.\. ?(R_\w+))?(?::|\]\s*= (?!apply_r_larch_error))", source
    )
    return {each for low, high in entries for each in range(number(low), number(high or low) + 1)}


def _used_and_refused(kernel: Kernel, module: Path) -> tuple[int, list[str]]:
    accepted = _accepted(kernel.source / "arch" / LOADERS[kernel.arch.name])
    used = {}
    for section in run("llvm-readelf", "--relocs", module).split("Relocation section ")[1:]:
        if not re.match(r"'\.rela?\.debug", section):
            for info, name in re.findall(r"^\w+ +(\w+) +(R_\w+)", section, re.MULTILINE):
                # The type is the low byte of 32 bits, or the low half of 64.
                used[name] = int(info[-2:] if len(info) == 8 else info[-8:], 16)
    expect(used, "the module's relocations were not found")
    return len(used), [name for name, number in used.items() if number not in accepted]


def relocations(kernel: Kernel) -> str:
    count, refused = _used_and_refused(kernel, modules.compile_only(kernel))
    expect(not refused, f"the module loader does not know {' '.join(refused)}")
    return f"{count} types"


def bad_relocations_are_noticed(user_mode: Kernel) -> str:
    user_mode.build()
    project = modules.copy_sources(empty_directory(CACHE / "scratch/relocations"))
    flags = project / "lzo_rs/Kbuild.flags"
    flags.write_text(re.sub(r"rustflags-\$\(CONFIG_UML\).*", "", flags.read_text()))
    run("make", *user_mode.project_variables(), cwd=project)
    _, refused = _used_and_refused(user_mode, project / "lzo_rs.ko")
    expect(refused, "without the flags for User-mode Linux, every relocation was accepted")
    return " ".join(refused)
