# SPDX-License-Identifier: GPL-2.0
"""Runs tools/bench on a corpus that it makes on the spot."""

import json
import re
from collections.abc import Mapping
from dataclasses import asdict
from functools import cache
from pathlib import Path

from ..provision import corpus, debian, kernel, modules, sources, toolchain
from ..provision.kernel import BASE, GCC_OBJECTS, Kernel
from ..system import CACHE, Word, empty_directory, run
from . import chart, model_costs, tables, worst_inputs
from .model_costs import Cost
from .tables import Measurement

HOME = CACHE / "bench"
PAGE = 4096
BLOCK = 128 << 10
MODELLED = (kernel.ARM64_GCC, kernel.ARM64_CLANG, kernel.ARMV7_GCC, kernel.RISCV64)
OTHER_BUILDS = dict(
    zip(tables.BUILDS, (kernel.DISTRO, kernel.NEWEST_DISTRO, kernel.INLINE_HELPERS), strict=True)
)
DENSE_RIVALS = (
    "lz4/lz4hc_compress.o lz4/lz4_decompress.o xxhash.o "
    "zstd/zstd_common.o zstd/zstd_compress.o zstd/zstd_decompress.o"
)


def _plain_build() -> list[Word]:
    module = modules.build(BASE) / "lzo_rs.ko"
    return [f"--module={module}", f"--gcc={GCC_OBJECTS.tree}", f"--clang={BASE.tree}"]


@cache
def _with_rivals() -> list[Word]:
    GCC_OBJECTS.prepare("lib/lzo/", "lib/lz4/", "lib/zstd/", "lib/xxhash.o")
    rivals = HOME / "rivals.o"
    run(
        "ld.lld", "--relocatable", "-o", rivals, *DENSE_RIVALS.split(), cwd=GCC_OBJECTS.tree / "lib"
    )
    return [*_plain_build(), f"--dense-rivals={rivals}"]


def _other_build(target: Kernel) -> list[Word]:
    """Against the C of the same kernel."""
    target.prepare("lib/lzo/", "arch/x86/lib/")
    tree = f"--{'clang' if target.llvm else 'gcc'}={target.tree}"
    return [f"--module={modules.compile_only(target)}", tree, "--lzo-only"]


def _time(group: str, name: str, file: Path, options: list[Word]) -> list[Measurement]:
    print(f"Timing {group}: {name}")
    lines = run(toolchain.CARGO_OUTPUT / "release/lzo-rs-bench", *options, file).splitlines()
    return [
        Measurement(group, name, who, format_, operation, int(size), int(streams), int(time))
        for who, format_, operation, size, streams, time in map(str.split, lines)
    ]


def _time_sets(group: str, sets: Mapping[str, bytes], *options: Word) -> list[Measurement]:
    file, results = HOME / "input", []
    try:
        for name, data in sets.items():
            file.write_bytes(data)
            results += _time(group, name, file, [*options])
    finally:
        file.unlink(missing_ok=True)
    return results


def _worst_cases(text: bytes) -> list[Measurement]:
    results = []
    for group, size in (("small", 1 << 20), ("large", 10 << 20)):
        options = [*_plain_build(), "--lzo-only", "--rounds=5"]
        data = {"source": text[:size]} | worst_inputs.data(size)
        results += _time_sets(group, data, *options, f"--unit={size}")
        results += _time_sets(group, worst_inputs.streams(size), *options)
    hard = worst_inputs.dense_pages(1 << 20)
    return results + _time_sets("hard", hard, *_plain_build(), "--rounds=5", f"--unit={PAGE}")


def _corpus() -> tuple[list[Measurement], list[Cost]]:
    linux = sources.stable()
    debian.install({"liblzo2-2": ""})
    builds = {name: _other_build(target) for name, target in OTHER_BUILDS.items()}
    files = {"source": corpus.source_text(linux), "executables": corpus.executables()}
    pages, held_out = corpus.heaps(linux, HOME) | files, corpus.held_out_heap()

    samples = {name: model_costs.sample(data) for name, data in (pages | held_out).items()}
    costs: list[Cost] = []
    for target in MODELLED:
        print(f"Modelling {target.name}")
        costs += model_costs.costs(target, samples, HOME)

    results = []
    for group, sets in (("pages", pages), ("held out", held_out)):
        results += _time_sets(group, sets, *_with_rivals(), f"--unit={PAGE}")
    results += _time_sets("noise", {"noise": corpus.noise()}, *_plain_build(), f"--unit={PAGE}")
    results += _time_sets("blocks", files, *_with_rivals(), "--lzo1x-999", f"--unit={BLOCK}")
    for name, options in builds.items():
        results += _time_sets(name, pages, *options, f"--unit={PAGE}")
    return results + _worst_cases(files["source"]), costs


def _own_files(files: list[Path]) -> list[Measurement]:
    results = []
    for file in files:
        unique = sum(other.name == file.name for other in files) == 1
        name = file.name if unique else str(file)
        for group, unit in (("pages", PAGE), ("blocks", BLOCK)):
            results += _time(group, name, file, [*_with_rivals(), f"--unit={unit}"])
    return results


def _machine() -> str:
    names = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    config, gcc = BASE.config(), GCC_OBJECTS.config()
    compilers = (config["RUSTC_VERSION_TEXT"], config["CC_VERSION_TEXT"], gcc["CC_VERSION_TEXT"])
    rustc, clang, gcc_version = (re.findall(r"\d+\.\d+", text)[0] for text in compilers)
    return f"{names[0]}; Linux {BASE.release}; rustc {rustc}, clang {clang}, gcc {gcc_version}"


def run_all(files: list[Path]) -> None:
    empty_directory(HOME)
    _with_rivals()
    run("cargo", "build", "--locked", "--release", "--package", "lzo-rs-bench")
    results, costs = (_own_files(files), []) if files else _corpus()

    document = {
        "machine": _machine(),
        "measurements": [asdict(result) for result in results],
        "modelled": [asdict(cost) for cost in costs],
    }
    (HOME / "results.json").write_text(json.dumps(document, indent=1) + "\n")
    text = f"{_machine()}\n\n{tables.text(results, costs)}"
    (HOME / "results.rst").write_text(text)
    (HOME / "speed.svg").write_text(chart.svg(results))
    print(f"\n{text}\nThis is also in {HOME}, with results.json and a chart.")
