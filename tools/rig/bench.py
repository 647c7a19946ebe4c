# SPDX-License-Identifier: GPL-2.0
"""Runs tools/bench on a corpus that it makes on the spot."""

import json
import random
import re
from dataclasses import asdict
from pathlib import Path

from . import chart, corpus, modules, report, sources, toolchain
from .kernel import BASE, GCC_OBJECTS
from .report import Measurement
from .system import CACHE, Word, empty_directory, run

HOME = CACHE / "bench"
PAGE = 4096
BLOCK = 128 << 10
END_MARKER = b"\x11\0\0"


def _time(group: str, name: str, file: Path, unit: int | None, rounds: int) -> list[Measurement]:
    """Without a `unit`, the file is one stream."""
    print(f"Timing {group}: {name}")
    command: list[Word] = [
        toolchain.CARGO_OUTPUT / "release/lzo-rs-bench",
        f"--module={modules.build(BASE) / 'lzo_rs.ko'}",
        *(f"--gcc={GCC_OBJECTS.tree}", f"--clang={BASE.tree}", f"--rounds={rounds}"),
        *([f"--unit={unit}"] if unit else []),
    ]
    return [
        Measurement(group, name, who, format_, operation, int(size), int(streams), int(time))
        for who, format_, operation, size, streams, time in map(
            str.split, run(*command, file).splitlines()
        )
    ]


def _time_bytes(
    group: str, name: str, data: bytes, unit: int | None, rounds: int = 15
) -> list[Measurement]:
    file = HOME / "input"
    file.write_bytes(data)
    try:
        return _time(group, name, file, unit, rounds)
    finally:
        file.unlink()


def _worst_streams(size: int) -> dict[str, bytes]:
    """Streams that decode to about `size` bytes."""
    rng = random.Random(0)
    start = b"\x19" + rng.randbytes(8)

    def matches(code: list[bytes], length: int) -> bytes:
        return start + b"".join(rng.choices(code, k=size // length)) + END_MARKER

    short_periods = [bytes([0xE0 | back << 2, 0]) for back in range(7)]
    return {
        "2-byte matches": b"\x13ab" + b"\x05\0c" * (size // 3) + END_MARKER,
        "3-byte matches": matches([b"\x5c\0"], 3),
        "8 bytes at distance 1 to 7": matches(short_periods, 8),
        "288 bytes at distance 1 to 7": matches(
            [bytes([0x20, 255, back << 2, 0]) for back in range(7)], 288
        ),
        "one match of length bytes": start + b"\x20" + bytes(size // 255) + b"\1\0\0" + END_MARKER,
    }


def _worst_data(size: int) -> dict[str, bytes]:
    rng = random.Random(0)
    words = [rng.randbytes(4) for _ in range(256)]
    periods = [(rng.randbytes(1 + index % 7) * 24)[:24] for index in range(4096)]
    return {
        "4-byte matches": b"".join(rng.choices(words, k=size // 4)),
        "periods of 1 to 7": b"".join(rng.choices(periods, k=size // 24)),
        "one byte repeated": b"\1" * size,
    }


def _corpus() -> list[Measurement]:
    linux = sources.stable()
    files = {"source": corpus.source_text(linux), "executables": corpus.executables()}
    results = []
    for name, data in (corpus.heaps(linux, HOME) | files).items():
        results += _time_bytes("pages", name, data, PAGE)
    results += _time_bytes("noise", "noise", corpus.noise(), PAGE)
    for name, data in files.items():
        results += _time_bytes("blocks", name, data, BLOCK)
    for group, size in (("small", 1 << 20), ("large", 10 << 20)):
        for name, data in ({"source": files["source"][:size]} | _worst_data(size)).items():
            results += _time_bytes(group, name, data, len(data), rounds=5)
        for name, stream in _worst_streams(size).items():
            results += _time_bytes(group, name, stream, None, rounds=5)
    return results


def _machine() -> str:
    names = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    config, gcc = BASE.config(), GCC_OBJECTS.config()
    compilers = (config["RUSTC_VERSION_TEXT"], config["CC_VERSION_TEXT"], gcc["CC_VERSION_TEXT"])
    rustc, clang, gcc_version = (re.findall(r"\d+\.\d+", text)[0] for text in compilers)
    return f"{names[0]}; Linux {BASE.release}; rustc {rustc}, clang {clang}, gcc {gcc_version}"


def run_all(files: list[Path]) -> None:
    modules.build(BASE)
    GCC_OBJECTS.prepare("lib/lzo/", "lib/lz4/")
    run("cargo", "build", "--locked", "--release", "--package", "lzo-rs-bench")
    empty_directory(HOME)
    results = [] if files else _corpus()
    for file in files:
        unique = sum(other.name == file.name for other in files) == 1
        for group, unit in (("pages", PAGE), ("blocks", BLOCK)):
            results += _time(group, file.name if unique else str(file), file, unit, 15)

    text = f"{_machine()}\n\n{report.text(results)}"
    (HOME / "results.rst").write_text(text)
    document = {"machine": _machine(), "measurements": [asdict(result) for result in results]}
    (HOME / "results.json").write_text(json.dumps(document, indent=1) + "\n")
    (HOME / "speed.svg").write_text(chart.svg(results))
    print(f"\n{text}\nThis is also in {HOME}, with results.json and a chart.")
