# SPDX-License-Identifier: GPL-2.0
"""Checks of the machine code that Kbuild made."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from ..provision import modules
from ..provision.kernel import Kernel
from ..system import ROOT, expect, run

READER = ROOT / "lzo_rs/standalone/disassembly.awk"
FACTS = Path(__file__).with_name("functions.awk")
STACK_LIMIT = 512
# These ABIs save many more registers, or keep a save area in every frame.
STACK_LIMITS = {"powerpc64le": 704, "s390": 704}
PLANNED_LOOP = re.compile(r"lzo_rs_core6decode7planned6follow")
# That loop keeps a plan on the stack. Only large blocks reach it, or the trial that chooses it.
LARGE_BLOCKS_ONLY = re.compile(rf"{PLANNED_LOOP.pattern}|5gauge5Gauge")
PLANNED_STACK_LIMIT = 1024
PLANNER = re.compile(r"lzo_rs_core6buffer7planner4fill")
# The functions of the encoder and the decoder, less the stubs that kCFI puts before them.
CODEC = re.compile(r"^_R.*lzo_rs_core\d+(en|de)code")
PREFETCHERS = {
    "decode/mod.rs": "decode::decode",
    "decode/fast.rs": r"run_in_registers::<false, \(\)>",
    "encode/mod.rs": r"greedy::<.*Thorough<false>>",
}
PANIC = re.compile(r"panic|unwrap_failed|expect_failed|_fail$|begin_unwind|build_error")


def no_panic(kernel: Kernel) -> str:
    return expect_no_panic(kernel, modules.compile_only(kernel), "crypto_register_scomp")


def expect_no_panic(kernel: Kernel, code: Path, known_import: str) -> str:
    checked = kernel.has_standalone_module or "RUST_OVERFLOW_CHECKS" in kernel.config()
    expect(checked, "this needs overflow checks")
    imports = run("llvm-nm", "--undefined-only", "--just-symbol-name", code).split()
    expect(known_import in imports, f"nm does not list the imports of {code.name}")
    # The stack protector's is not Rust's.
    panics = [name for name in imports if PANIC.search(name) and name != "__stack_chk_fail"]
    expect(not panics, f"{code.name} can panic: {' '.join(panics)}")
    return f"{len(imports)} imports"


@dataclass
class Function:
    address: int
    frame: int = 0
    callees: set[str] = field(default_factory=set)
    features: set[str] = field(default_factory=set)


def _functions(code: Path) -> dict[str, Function]:
    """Those of the section `.text`, which must hold all of the codec."""
    elsewhere = re.findall(r" F \.text\S+\s.* (\S+)", run("llvm-objdump", "--syms", code))
    unread = [name for name in elsewhere if CODEC.search(name)]
    expect(not unread, f"these are outside .text: {' '.join(unread)}")
    script = 'llvm-objdump -dr --no-show-raw-insn -j.text "$0" | awk -f "$1" -f "$2"'
    said = run("bash", "-o", "pipefail", "-c", script, code, READER, FACTS)
    facts = [line.split() for line in said.splitlines()]
    names = {address: name for address, name, _, _ in facts}
    functions = {name: Function(int(address)) for address, name in names.items()}
    for _, name, fact, value in facts:
        if fact == "frame":
            functions[name].frame = int(value)
        elif fact == "has":
            functions[name].features.add(value)
        else:
            functions[name].callees |= {names[value] if value.isdigit() else value} - {name}
    expect(any(map(CODEC.search, functions)), f"the codec was not found in {code.name}")
    return functions


def stack_use(kernel: Kernel) -> str:
    callbacks = (
        r"compress_callback|specific\d+(de)?compress|^(compress_lzo|decompress_either|legacy_)"
    )
    return expect_small_stack(kernel, modules.compile_only(kernel), f"^lzo_rs_lzo|{callbacks}", 10)


def expect_small_stack(kernel: Kernel, code: Path, entry: str, entry_count: int) -> str:
    """From each function whose name matches `entry`. There must be `entry_count` or more."""
    functions = _functions(code)
    return_address = 8 if kernel.arch.kbuild in ("x86_64", "um") else 0
    reached = set()

    def depth(name: str, *, planned: bool) -> int:
        reached.add(name)
        # The only others are the kernel's: string functions, thunks, and the loan of the FPU.
        if name not in functions or (LARGE_BLOCKS_ONLY.search(name) and not planned):
            return 0
        callees = (depth(callee, planned=planned) for callee in functions[name].callees)
        return return_address + functions[name].frame + max(callees, default=0)

    entries = [name for name in functions if re.search(entry, name)]
    expect(len(entries) >= entry_count, f"not every entry point was found: {entries}")
    deepest = max(depth(name, planned=False) for name in entries)
    with_plans = max(depth(name, planned=True) for name in entries)
    missed = [name for name in functions if CODEC.search(name) and name not in reached]
    expect(not missed, f"no call was found to {' '.join(missed)}")
    limit = STACK_LIMITS.get(kernel.arch.name, STACK_LIMIT)
    expect(100 < deepest < limit, f"a call uses {deepest} bytes of stack")
    expect(with_plans <= PLANNED_STACK_LIMIT, f"the planned loop uses {with_plans} bytes of stack")
    return f"{deepest} bytes" + f", or {with_plans} with plans" * (with_plans != deepest)


def no_vector_registers(kernel: Kernel) -> None:
    """Only the function that makes a plan has them, and only the planned loop calls that."""
    functions = _functions(modules.compile_only(kernel))
    users = [name for name in functions if "vector-registers" in functions[name].features]
    expect(len(users) == 1 and PLANNER.search(users[0]), f"these use vector registers: {users}")
    callers = [name for name in functions if users[0] in functions[name].callees]
    expect(len(callers) == 1 and PLANNED_LOOP.search(callers[0]), f"these make plans: {callers}")


def prefetch_sizes(kernel: Kernel) -> str:
    """Each `CODE` constant must be near the size of the function that prefetches that much."""
    listing = run("llvm-nm", "--demangle", "--print-size", modules.compile_only(kernel))
    sizes = []
    for file, function in PREFETCHERS.items():
        source = (ROOT / "lzo_rs_core" / file).read_text()
        (stated,) = map(int, re.findall(r"const CODE: usize = (\d+);", source))
        (size,) = (int(size, 16) for size in re.findall(rf"(?m) (\w+) . .*::{function}$", listing))
        expect(0.85 < stated / size < 1.15, f"{file} says {stated} bytes, and has {size}")
        sizes.append(f"{stated} of {size}")
    return ", ".join(sizes)


def no_needless_landing_pads(kernel: Kernel) -> str:
    """With IBT, an indirect jump can reach only those. The loader removes what objtool lists."""
    module = modules.compile_only(kernel)
    table = run("llvm-readelf", "--relocs", module).partition("'.rela.ibt_endbr_seal'")[2]
    sealed = {int(at, 16) for at in re.findall(r"\.text \+ (\w+)", table.split("\n\n")[0])}
    padded = [
        name
        for name, function in _functions(module).items()
        if "landing-pad" in function.features and function.address not in sealed
    ]
    expect("lzo_rs_lzo1x_decompress_safe" in padded, "the exports have no landing pads")
    inner = [name for name in padded if CODEC.search(name)]
    expect(not inner, f"these have one: {' '.join(inner)}")
    return f"{len(padded)} functions have one"
