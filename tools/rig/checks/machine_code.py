# SPDX-License-Identifier: GPL-2.0
"""Checks of the machine code that Kbuild made."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from ..provision import modules
from ..provision.kernel import Kernel
from ..system import expect, run

STACK_LIMIT = 512
# These ABIs save many more registers, or keep a save area in every frame.
STACK_LIMITS = {"powerpc64le": 704, "s390": 704}
# The functions of the encoder and the decoder, less the stubs that kCFI puts before them.
CODEC = re.compile(r"^_R.*lzo_rs_core\d+(en|de)code")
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


# For each of Kbuild's architectures, the instructions that take stack, and how many bytes.
_X86_STACK = r"(?:sub|and)q\s+\$-?(0x\w+), %rsp"
TAKES_STACK = {
    "x86_64": _X86_STACK,
    "um": _X86_STACK,
    "arm": r"sub(?:\.?w)?\s+sp, (?:sp, )?#(\w+)|\[sp, #-(\w+)\]!",
    "arm64": r"sub\s+sp, sp, #(\w+)|\[sp, #-(\w+)\]!",
    "riscv": r"addi\s+sp, sp, -(\w+)",
    "loongarch": r"addi\.d\s+\$sp, \$sp, -(\w+)",
    "powerpc": r"st[dw]u\s+1, -(\w+)\(1\)",
    "s390": r"(?:aghi|lay)\s+%r15, -(\w+)",
}


@dataclass
class Function:
    frame: int = 0
    callees: set[str] = field(default_factory=set)


def _frame(body: str, arch: str) -> int:
    matches = re.finditer(TAKES_STACK[arch], body)
    size = sum(int(amount, 0) for match in matches for amount in match.groups() if amount)
    pushes = re.findall(r"\tpush(?:\.w)?\s+{(.*)}", body)
    size += sum(4 * len(registers.split()) for registers in pushes)
    if TAKES_STACK[arch] == _X86_STACK:
        # The return address is on the stack too.
        size += 8 + 8 * body.count("\tpushq")
    return size


def _functions(disassembly: str, arch: str) -> dict[str, Function]:
    """A function is taken to call every other that its code names."""
    without_labels = re.sub(r"\n\n\w+ <[.$].*>:", "", disassembly)
    bodies = re.findall(r"^(\w+) <(.*)>:\n((?:.+\n)*)", without_labels, re.MULTILINE)
    starts = {int(address, 16): name for address, name, _ in bodies}
    functions = {}
    for _, name, body in bodies:
        # Until it is relocated, a call seems to go to itself or to the next instruction.
        relocated = re.sub(r"<.*>.*(?=\n.*\sR_)", "", body)
        callees = {*re.findall(r"<([^+>]+)>", relocated), *re.findall(r"R_\w+\s+([^\s+-]+)", body)}
        for offset in re.findall(r"R_X86_64_PLT32\s+\.text(\S+)", body):
            callees.add(starts[int(offset, 16) + 4])
        # RISC-V adds two halves of an offset to the address of the first instruction.
        for at, high, low in re.findall(
            r"(\w+):\s+auipc\s+\w+, (\w+)\n.*\tj(?:al)?r\s+(\S+)\(", body
        ):
            callees.add(starts[(int(at, 16) + (int(high, 0) << 12) + int(low, 0)) % (1 << 32)])
        functions[name] = Function(_frame(body, arch), callees - {name})
    return functions


def _disassembly(code: Path) -> str:
    """Of the section `.text`, which must hold all of the codec."""
    elsewhere = re.findall(r" F \.text\S+\s.* (\S+)", run("llvm-objdump", "--syms", code))
    unread = [name for name in elsewhere if CODEC.search(name)]
    expect(not unread, f"these are outside .text: {' '.join(unread)}")
    return run("llvm-objdump", "-dr", "--no-show-raw-insn", "-j.text", code)


def stack_use(kernel: Kernel) -> str:
    callbacks = (
        r"compress_callback|specific\d+(de)?compress|^(compress_lzo|decompress_either|legacy_)"
    )
    return expect_small_stack(kernel, modules.compile_only(kernel), f"^lzo_rs_lzo|{callbacks}", 10)


def expect_small_stack(kernel: Kernel, code: Path, entry: str, entry_count: int) -> str:
    """From each function whose name matches `entry`. There must be `entry_count` or more."""
    functions = _functions(_disassembly(code), kernel.arch.kbuild)

    reached = set()

    def depth(name: str) -> int:
        reached.add(name)
        # The only others are the string functions and the thunks, which use next to no stack.
        function = functions.get(name, Function())
        return function.frame + max(map(depth, function.callees), default=0)

    entries = [name for name in functions if re.search(entry, name)]
    expect(len(entries) >= entry_count, f"not every entry point was found: {entries}")
    deepest = max(map(depth, entries))
    missed = [name for name in functions if CODEC.search(name) and name not in reached]
    expect(not missed, f"no call was found to {' '.join(missed)}")
    limit = STACK_LIMITS.get(kernel.arch.name, STACK_LIMIT)
    expect(100 < deepest < limit, f"a call uses {deepest} bytes of stack")
    return f"{deepest} bytes"


def no_vector_registers(kernel: Kernel) -> None:
    text = _disassembly(modules.compile_only(kernel))
    expect("%rax" in text and not re.search(r"%[xyz]?mm\d", text), "it uses vector registers")


def no_needless_landing_pads(kernel: Kernel) -> str:
    """With IBT, an indirect jump can reach only those. The loader removes what objtool lists."""
    module = modules.compile_only(kernel)
    table = run("llvm-readelf", "--relocs", module).partition("'.rela.ibt_endbr_seal'")[2]
    sealed = {int(at, 16) for at in re.findall(r"\.text \+ (\w+)", table.split("\n\n")[0])}
    starts = re.findall(r"(\w+) <(.*)>:\n.*\tendbr64", _disassembly(module))
    padded = [name for at, name in starts if int(at, 16) not in sealed]
    expect("lzo_rs_lzo1x_decompress_safe" in padded, "the exports have no landing pads")
    inner = [name for name in padded if CODEC.search(name)]
    expect(not inner, f"these have one: {' '.join(inner)}")
    return f"{len(padded)} functions have one"
