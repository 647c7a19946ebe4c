# SPDX-License-Identifier: GPL-2.0
"""Runs pages through both codecs on the modelled cores."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from ..provision import modules
from ..provision.kernel import Kernel
from ..system import expect
from . import emulator
from .emulator import PAGE, Core

PAGES_PER_SET = 24
ROOM = 2 * PAGE
ENCODERS = {"lzo": "lzo1x_1_compress", "lzo-rle": "lzorle1x_1_compress"}
DECODER = "lzo1x_decompress_safe"


@dataclass(frozen=True)
class Cost:
    """Of one operation on one set. For the operation "size" it is in bytes."""

    kernel: str
    set: str
    format: str
    operation: str
    c: int
    rust: int

    @property
    def ratio(self) -> float:
        return self.rust / self.c if self.operation == "size" else self.c / self.rust


def sample(data: bytes) -> list[bytes]:
    starts = (len(data) // PAGE * index // PAGES_PER_SET * PAGE for index in range(PAGES_PER_SET))
    return [data[start : start + PAGE] for start in starts]


def _run(core: Core, function: str, inputs: Iterable[bytes], room: int) -> tuple[list[bytes], int]:
    core.reset()
    return [core.call(function, source, room) for source in inputs], core.cost


def _decode(core: Core, function: str, streams: list[bytes], pages: list[bytes]) -> int:
    restored, cost = _run(core, function, streams, PAGE)
    expect(restored == pages, f"{function} gave other bytes in the model")
    return cost


def costs(kernel: Kernel, sets: Mapping[str, list[bytes]], scratch: Path) -> Iterator[Cost]:
    emulator.prepare(kernel)
    library = [kernel.tree / f"lib/lzo/lzo1x_{half}.o" for half in ("compress", "decompress_safe")]
    c = Core(kernel, library, scratch / "c.elf")
    rust = Core(kernel, [modules.compile_only(kernel)], scratch / "rust.elf")
    for name, pages in sets.items():
        for format_, encoder in ENCODERS.items():
            theirs, c_encode = _run(c, encoder, pages, ROOM)
            ours, rust_encode = _run(rust, f"lzo_rs_{encoder}", pages, ROOM)
            c_decode = _decode(c, DECODER, theirs, pages)
            for operation, (of_c, of_rust) in {
                "decode-c": (c_decode, _decode(rust, f"lzo_rs_{DECODER}", theirs, pages)),
                "decode": (c_decode, _decode(rust, f"lzo_rs_{DECODER}", ours, pages)),
                "encode": (c_encode, rust_encode),
                "size": (sum(map(len, theirs)), sum(map(len, ours))),
            }.items():
                yield Cost(kernel.name, name, format_, operation, of_c, of_rust)
