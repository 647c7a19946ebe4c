# SPDX-License-Identifier: GPL-2.0
"""The standalone build follows each hardening option, and its inspection notices one that it does
not follow.

The options are set on make's command line, so that one tree of headers serves for many kernels.
"""

import re
from pathlib import Path

from ..provision import modules, toolchain
from ..provision.kernel import Kernel
from ..system import CACHE, ROOT, Word, empty_directory, expect, refused, run

CODEC = "lzo_rs/standalone/codec.o"
# For each of Kbuild's architectures, sets of options that can be on together.
OPTIONS = {
    "x86_64": (
        "MITIGATION_RETHUNK MITIGATION_RETPOLINE X86_KERNEL_IBT CALL_PADDING FRAME_POINTER CFI "
        "ZERO_CALL_USED_REGS",
        # Return thunks would leave no return to harden.
        "SLS RETPOLINE CFI_CLANG ZERO_CALL_USED_REGS",
    ),
    "arm64": (
        "ARM64_PTR_AUTH_KERNEL ARM64_BTI_KERNEL SHADOW_CALL_STACK CFI ZERO_CALL_USED_REGS "
        "FRAME_POINTER",
        "ARM64_PTR_AUTH_KERNEL SHADOW_CALL_STACK DYNAMIC_SCS UNWIND_TABLES",
    ),
    "arm": ("ARM_UNWIND THUMB2_KERNEL", "FRAME_POINTER"),
}
ARCHITECTURE = {"x86_64": "X86_64", "arm64": "ARM64", "arm": "ARM"}
# The codec need not have an indirect branch, and DYNAMIC_SCS only asks for less.
MAY_GO_UNSEEN = {"MITIGATION_RETPOLINE", "RETPOLINE", "DYNAMIC_SCS"}
# What the codec does not do, in assembly, with the option that forbids it and the complaint.
FAULTS = {
    "x86_64": (
        ("call *%rax", "RETPOLINE", "CONFIG_RETPOLINE"),
        ("notrack jmp *%rax", "X86_KERNEL_IBT", "CONFIG_X86_KERNEL_IBT"),
        ("pxor %xmm0, %xmm0", "", "vector registers"),
        ("mov %rax, -8(%rsp)", "", "red zone"),
        ("push %rbp; mov %rsp, %rbp; push %rbx; mov %rax, -16(%rbp)", "", "red zone"),
        ("call panic_bounds_check", "", "needs panic_bounds_check"),
        ("mov memset@GOTPCREL(%rip), %rax", "", "the module loader refuses"),
    ),
    "arm64": (
        ("ldr q0, [x0]", "", "vector registers"),
        ("stur x0, [sp, #-8]", "", "red zone"),
        ("mov x18, x0", "SHADOW_CALL_STACK", "CONFIG_SHADOW_CALL_STACK"),
    ),
    "arm": (
        (".fpu neon; vldr d0, [r0]", "", "vector registers"),
        ("str r0, [sp, #-8]", "", "red zone"),
    ),
}


def _settings(kernel: Kernel, options: str) -> dict[str, str]:
    names = [ARCHITECTURE[kernel.arch.kbuild], *options.split()]
    return dict.fromkeys(names, "y") | {"FUNCTION_PADDING_BYTES": "11"}


def _inspections(kernel: Kernel, file: Path, options: str) -> list[list[Word]]:
    """With GNU's tools and with LLVM's."""
    config = file.with_suffix(".config")
    settings = _settings(kernel, options)
    config.write_text("".join(f"CONFIG_{name}={value}\n" for name, value in settings.items()))
    script = ROOT / "lzo_rs/standalone/inspect.sh"
    return [
        ["env", f"NM={prefix}nm", f"OBJDUMP={prefix}objdump", "sh", script, file, config]
        for prefix in (f"{kernel.arch.triple}-".lstrip("-"), "llvm-")
    ]


def _compile(kernel: Kernel, options: str) -> Path:
    """The codec, with those options on and all the others off."""
    project = modules.copy_sources(empty_directory(CACHE / "scratch" / kernel.name))
    # The build's own inspection would go by the tree's options.
    (project / "lzo_rs/standalone/inspect.sh").write_text("")
    every = " ".join(OPTIONS[kernel.arch.kbuild]).split()
    every = [
        way + name.removeprefix("MITIGATION_") for name in every for way in ("", "MITIGATION_")
    ]
    settings = dict.fromkeys([*every, "OBJTOOL"], "") | _settings(kernel, options)
    variables = [f"CONFIG_{name}={value}" for name, value in settings.items()]
    said = run(*kernel.make_command(), f"M={project}", *variables, CODEC)
    expect(all(line.startswith("  ") for line in said.splitlines()), f"the build says:\n{said}")
    return project / CODEC


def options_are_followed(kernel: Kernel) -> str:
    toolchain.set_up()
    kernel.build()
    sets = OPTIONS[kernel.arch.kbuild]
    for options in sets:
        for inspection in _inspections(kernel, _compile(kernel, options), options):
            run(*inspection)
    plain = _compile(kernel, "")
    for options in sets:
        every = set(options.split())
        for inspection in _inspections(kernel, plain, options):
            named = set(re.findall(r"does not follow CONFIG_(\w+)", refused(*inspection)))
            right = every - MAY_GO_UNSEEN <= named <= every
            expect(right, f"without {options}, the inspection names {sorted(named)}")
    return f"{len(set(' '.join(sets).split()))} options"


def faults_are_refused(kernel: Kernel) -> None:
    toolchain.set_up()
    kernel.build()
    source = empty_directory(CACHE / "scratch" / kernel.name) / "fault.s"
    file = source.with_suffix(".o")
    for code, option, complaint in FAULTS[kernel.arch.kbuild]:
        source.write_text(f"function: {code}\n")
        run(f"{kernel.arch.triple}-as".lstrip("-"), source, "-o", file)
        for inspection in _inspections(kernel, file, option):
            said = refused(*inspection)
            expect(complaint in said, f"expected '{complaint}' for '{code}', and got:\n{said}")


def unwinds(kernel: Kernel) -> str:
    """objtool has given each Rust function its entries in the ORC table."""
    toolchain.set_up()
    module = modules.build(kernel) / "lzo_rs.ko"
    relocations = run("llvm-readelf", "--relocs", module)
    table = relocations.partition(".rela.orc_unwind_ip")[2].partition("\n\n")[0]
    places = [int(at, 16) for at in re.findall(r" \.text \+ (\w+)", table)]
    symbols = re.findall(r"^(\w+) (\w+) [tT] (_R|lzo_rs_lzo)", run("llvm-nm", "-S", module), re.M)
    expect(len(symbols) > 7, "the Rust functions were not found")
    for start, size, _ in symbols:
        # The entry may start in the padding before the function.
        span = range(int(start, 16) - 16, int(start, 16) + int(size, 16))
        expect(any(at in span for at in places), f"the function at {start} has no ORC entry")
    return f"{len(symbols)} functions"
