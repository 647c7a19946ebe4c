# SPDX-License-Identifier: GPL-2.0
"""Models an in-order core, for architectures that cannot be timed on the host.

Unicorn runs the objects that Kbuild made. The cost of a call is its instructions, plus a penalty
for each conditional branch that a gshare predictor misses.
"""

import bisect
import re
import struct
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..provision import pypi
from ..provision.kernel import Kernel
from ..system import Failure, expect, run

MISS_PENALTY = 10
COUNTERS = 4096
HISTORY_BITS = 8

PAGE = 4096
# Low enough that a call to a missing import, at 0, links, and then faults.
IMAGE = 0x10_0000
RETURN, SOURCE, DESTINATION, LENGTH, WORK, STACK = (0x80_0000 + (n << 16) for n in range(6))
STRING_FUNCTIONS = ("memcpy", "memmove", "memset")


@dataclass(frozen=True)
class Isa:
    """In Unicorn's names, less their prefixes."""

    name: str
    mode: str
    # Six for arguments, the first of which takes the result; the stack's; the return address's.
    registers: str
    word: str
    conditional_branch: str


_ARM_CONDITION = "(eq|ne|hs|lo|mi|pl|vs|vc|hi|ls|ge|lt|gt|le)"
ISAS = {
    "arm64": Isa("ARM64", "ARM", "X0 X1 X2 X3 X4 X5 SP LR", "Q", r"b\.|[ct]bn?z"),
    "armv7": Isa(
        "ARM",
        "ARM",
        "R0 R1 R2 R3 - - SP LR",
        "I",
        rf"cbn?z|(b|bl|bx){_ARM_CONDITION}\b|(pop|ldm|mov){_ARM_CONDITION}\S*\s(pc|.*pc}})",
    ),
    "riscv64": Isa("RISCV", "RISCV64", "A0 A1 A2 A3 A4 A5 SP RA", "Q", r"b(eq|ne|[lg][te])"),
}


def prepare(kernel: Kernel) -> None:
    kernel.prepare("lib/lzo/", f"arch/{kernel.arch.kbuild}/lib/")


class Predictor:
    """Two-bit counters, indexed by a branch's address and the latest outcomes."""

    def __init__(self) -> None:
        self.counters = [1] * COUNTERS
        self.history = 0

    def misses(self, address: int, taken: bool) -> bool:
        index = (address >> 2 ^ self.history) % COUNTERS
        counter = self.counters[index]
        self.counters[index] = min(counter + 1, 3) if taken else max(counter - 1, 0)
        self.history = (self.history << 1 | taken) % (1 << HISTORY_BITS)
        return (counter >= 2) != taken


class Core:
    """One codec's objects, linked and loaded into an emulator."""

    def __init__(self, kernel: Kernel, codec: list[Path], program: Path) -> None:
        library = kernel.tree / "arch" / kernel.arch.kbuild / "lib"
        strings = [file for name in STRING_FUNCTIONS for file in library.glob(f"{name}.o")]
        options = [f"--image-base={IMAGE}", "--unresolved-symbols=ignore-all", "--entry=0"]
        run("ld.lld", *options, "--no-relax", "-o", program, *codec, *strings)
        # Unlike nm, it keeps the bit that marks a Thumb function.
        table = run("llvm-readelf", "--symbols", program)
        symbols = re.findall(r": (\w+) .* FUNC +GLOBAL .* (\w+)$", table, re.MULTILINE)
        self.functions = {name: int(address, 16) for address, name in symbols}
        self.isa = ISAS[kernel.arch.name]
        self._disassemble(program)
        self._load(program)
        self.reset()

    def reset(self) -> None:
        """Starts a new measurement."""
        self.predictor = Predictor()
        self.instructions = self.misses = 0

    @property
    def cost(self) -> int:
        return self.instructions + MISS_PENALTY * self.misses

    def _disassemble(self, program: Path) -> None:
        text = run("llvm-objdump", "--disassemble", "--no-show-raw-insn", program)
        lines = re.findall(r"^ *([0-9a-f]+): *\t(.*)", text, re.MULTILINE)
        self.addresses = sorted(int(address, 16) for address, _ in lines)
        is_branch = re.compile(self.isa.conditional_branch).match
        self.branches = {int(address, 16) for address, line in lines if is_branch(line)}
        expect(self.branches, f"found no branch in {program}")

    def _load(self, program: Path) -> None:
        unicorn = pypi.module("unicorn")
        name = self.isa.name
        constants = getattr(unicorn, f"{name.lower()}_const")
        *self.arguments, self.stack, self.link = (
            getattr(constants, f"UC_{name}_REG_{register}")
            for register in self.isa.registers.split()
            if register != "-"
        )
        self.error = unicorn.UcError
        self.cpu: Any = unicorn.Uc(
            getattr(unicorn, f"UC_ARCH_{name}"), getattr(unicorn, f"UC_MODE_{self.isa.mode}")
        )
        self.cpu.mem_map(IMAGE, STACK + PAGE - IMAGE)
        content = program.read_bytes()
        headers = run("llvm-readelf", "--program-headers", program)
        for fields in re.findall(r"LOAD +(\w+) (\w+) \w+ (\w+)", headers):
            offset, address, size = (int(field, 16) for field in fields)
            self.cpu.mem_write(address, content[offset : offset + size])
        self.blocks: list[tuple[int, int]] = []
        record = self.blocks.append
        self.cpu.hook_add(unicorn.UC_HOOK_BLOCK, lambda _, start, size, __: record((start, size)))

    def call(self, function: str, source: bytes, room: int, level: int = 0) -> bytes:
        """Calls a function like those of <linux/lzo.h>, and returns what it wrote."""
        cpu, word = self.cpu, self.isa.word
        cpu.mem_write(SOURCE, source)
        cpu.mem_write(DESTINATION, b"\xa5" * room)
        cpu.mem_write(LENGTH, struct.pack(word, room))
        values = [SOURCE, len(source), DESTINATION, LENGTH, WORK, level]
        for register, value in zip(self.arguments, values, strict=False):
            cpu.reg_write(register, value)
        on_stack = values[len(self.arguments) :]
        cpu.mem_write(STACK, struct.pack(word * len(on_stack), *on_stack))
        cpu.reg_write(self.stack, STACK)
        cpu.reg_write(self.link, RETURN)
        self.blocks.clear()
        try:
            cpu.emu_start(self.functions[function], RETURN)
        except self.error as error:
            raise Failure(f"{function} faulted after {self.blocks[-1][0]:#x}: {error}") from None
        expect(cpu.reg_read(self.arguments[0]) == 0, f"{function} failed")
        self._account()
        (length,) = struct.unpack(word, cpu.mem_read(LENGTH, struct.calcsize(word)))
        return bytes(cpu.mem_read(DESTINATION, length))

    def _account(self) -> None:
        shapes = {}
        for start, size in set(self.blocks):
            first, end = (bisect.bisect_left(self.addresses, at) for at in (start, start + size))
            shapes[start, size] = end - first, self.addresses[end - 1]
        for block, (following, _) in zip(self.blocks, [*self.blocks[1:], (RETURN, 0)], strict=True):
            count, last = shapes[block]
            self.instructions += count
            if last in self.branches:
                self.misses += self.predictor.misses(last, following != sum(block))
