# SPDX-License-Identifier: GPL-2.0
"""Checks of the machine code that Kbuild made."""

import re
from dataclasses import dataclass, field

from . import modules
from .kernel import Kernel
from .system import expect, run

STACK_LIMIT = 512
PANIC = re.compile(r"panic|unwrap_failed|expect_failed|_fail$|begin_unwind|build_error")


def no_panic(kernel: Kernel) -> str:
    module = modules.build(kernel) / "lzo_rs.ko"
    expect(kernel.config()["RUST_OVERFLOW_CHECKS"] == "y", "this needs overflow checks")
    imports = run("llvm-nm", "--undefined-only", "--just-symbol-name", module).split()
    expect("crypto_register_scomp" in imports, "nm does not list the module's imports")
    # The stack protector's is not Rust's.
    panics = [name for name in imports if PANIC.search(name) and name != "__stack_chk_fail"]
    expect(not panics, f"lzo_rs.ko can panic: {' '.join(panics)}")
    return f"{len(imports)} imports"


@dataclass
class Function:
    # It starts with the return address.
    frame: int = 8
    callees: set[str] = field(default_factory=set)


def _functions(disassembly: str) -> dict[str, Function]:
    """Frames and direct calls, from x86-64 code."""
    starts = {
        int(address, 16): name
        for address, name in re.findall(r"^(\w+) <(.*)>:$", disassembly, re.MULTILINE)
    }
    functions: dict[str, Function] = {}
    for name, body in re.findall(r"^\w+ <(.*)>:\n((?:.+\n)*)", disassembly, re.MULTILINE):
        function = functions[name] = Function()
        function.frame += 8 * len(re.findall(r"\tpushq", body))
        for operation, amount in re.findall(r"\t(sub|and)q\s+\$-?(0x\w+), %rsp", body):
            function.frame += int(amount, 16) - (operation == "and")
        function.callees.update(re.findall(r"\t(?:callq|j\w+)\s+0x\w+ <([^+>]+)>", body))
        for symbol, offset in re.findall(r"R_X86_64_PLT32\s+([^\s+-]+)(\S+)", body):
            function.callees.add(starts[int(offset, 16) + 4] if symbol == ".text" else symbol)
        function.callees.discard(name)
    return functions


def _disassembly(kernel: Kernel) -> str:
    module = modules.build(kernel) / "lzo_rs.ko"
    return run("llvm-objdump", "--section=.text", "-dr", "--no-show-raw-insn", module)


def stack_use(kernel: Kernel) -> str:
    functions = _functions(_disassembly(kernel))

    def depth(name: str) -> int:
        # The only others are memset and the thunks, which use no stack.
        function = functions.get(name, Function())
        return function.frame + max(map(depth, function.callees), default=0)

    entries = [name for name in functions if re.search(r"^lzo_rs_lzo|compress_callback", name)]
    entries += [name for name in functions if re.search(r"specific\d+(de)?compress", name)]
    expect(len(entries) >= 8, f"not every entry point was found: {entries}")
    deepest = max(map(depth, entries))
    expect(100 < deepest < STACK_LIMIT, f"a call uses {deepest} bytes of stack")
    return f"{deepest} bytes"


def no_vector_registers(kernel: Kernel) -> None:
    text = _disassembly(kernel)
    expect("%rax" in text and not re.search(r"%[xyz]?mm\d", text), "it uses vector registers")


def no_c_codec(kernel: Kernel) -> None:
    kernel.build()
    members = run("llvm-ar", "t", "vmlinux.a", cwd=kernel.tree)
    modules_built = (kernel.tree / "modules.order").read_text()
    expect("lib/lzo-rs/lzo_builtin.o" in members, "the Rust codec is not built in")
    expect("lib/lzo/" not in members + modules_built, "lib/lzo is linked")
    expect(not list(kernel.tree.glob("lib/lzo/*.o")), "lib/lzo was compiled")
    log = (kernel.tree / "build.log").read_text()
    expect(not re.search(r"warning.*\n?.*lzo|lzo.*warning", log), "the codec's build warns")


def only_c_codec(kernel: Kernel) -> None:
    """With CONFIG_LZO_RUST off, the patch adds nothing to the kernel."""
    kernel.build()
    expect((kernel.source / "lib/lzo-rs").is_dir(), "the source is not patched")
    members = run("llvm-ar", "t", "vmlinux.a", cwd=kernel.tree)
    expect("lib/lzo/lzo1x_decompress_safe.o" in members, "lib/lzo is not linked")
    expect(not (kernel.tree / "lib/lzo-rs").exists(), "lib/lzo-rs was entered")
