# SPDX-License-Identifier: GPL-2.0
"""Runs tools/bench, and reads what it prints."""

from collections.abc import Mapping
from pathlib import Path

from ..provision import toolchain
from ..system import CACHE, Word, run
from .tables import Measurement

HOME = CACHE / "bench"
PROGRAM = toolchain.CARGO_OUTPUT / "release/lzo-rs-bench"
PAGE = 4096


def build_program() -> None:
    run("cargo", "build", "--locked", "--release", "--package", "lzo-rs-bench")


def time_file(group: str, name: str, file: Path, options: list[Word]) -> list[Measurement]:
    lines = run(PROGRAM, *options, file).splitlines()
    return [
        Measurement(group, name, who, format_, operation, int(size), int(streams), int(time))
        for who, format_, operation, size, streams, time in map(str.split, lines)
    ]


def time_sets(group: str, sets: Mapping[str, bytes], *options: Word) -> list[Measurement]:
    print(f"Timing {group}")
    file, results = HOME / "input", []
    try:
        for name, data in sets.items():
            file.write_bytes(data)
            results += time_file(group, name, file, [*options])
    finally:
        file.unlink(missing_ok=True)
    return results
