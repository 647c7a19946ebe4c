# SPDX-License-Identifier: GPL-2.0
"""The whole benchmark, on a corpus that it makes on the spot."""

import json
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cache
from pathlib import Path

from ..provision import corpus, debian, kernel, modules, programs
from ..provision.corpus import BLOCK
from ..provision.kernel import BASE, GCC_OBJECTS, Kernel
from ..provision.workloads import HELD_OUT
from ..system import Word, empty_directory, run
from . import device, device_tables, floors, interfaces, model_costs, tables, worst_inputs
from .device import Transfer
from .interfaces import Timing
from .model_costs import Cost
from .tables import Measurement
from .timing import HOME, PAGE, build_program, time_file, time_sets

MODELLED = (kernel.ARM64_GCC, kernel.ARM64_CLANG, kernel.ARMV7_GCC, kernel.RISCV64)
OTHER_BUILDS = dict(
    zip(tables.BUILDS, (kernel.DISTRO, kernel.NEWEST_DISTRO, kernel.INLINE_HELPERS), strict=True)
)
DENSE_RIVALS = (
    "lz4/lz4hc_compress.o lz4/lz4_decompress.o xxhash.o "
    "zstd/zstd_common.o zstd/zstd_compress.o zstd/zstd_decompress.o"
)


@dataclass
class Results:
    measurements: list[Measurement]
    modelled: list[Cost] = field(default_factory=list)
    device: list[Transfer] = field(default_factory=list)
    interfaces: list[Timing] = field(default_factory=list)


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


def _worst_cases(text: bytes) -> list[Measurement]:
    results = []
    for group, size in (("small", 1 << 20), ("large", 10 << 20)):
        options = [*_plain_build(), "--lzo-only", "--rounds=5"]
        data = {"source": text[:size]} | worst_inputs.data(size)
        results += time_sets(group, data, *options, f"--unit={size}")
        results += time_sets(group, worst_inputs.streams(size), *options)
    hard = worst_inputs.dense_pages(1 << 18)
    return results + time_sets("hard", hard, *_plain_build(), "--rounds=3", f"--unit={PAGE}")


def _as_swap_meets_it(held_out: Mapping[str, bytes]) -> list[Measurement]:
    options = [*_plain_build(), "--lzo-only", f"--unit={PAGE}"]
    return [
        result
        for code in tables.COLD
        for result in time_sets(f"cold, {code}", held_out, *options, f"--cold={code}")
    ]


def counters_cost(measurements: list[Measurement]) -> str:
    """Against the quickest of level 2's operations on each set."""
    shares = {}
    rows = [
        each for each in measurements if (each.group, each.implementation) == ("counters", "rust")
    ]
    for count in (each for each in rows if each.operation == "count"):
        rest = (each for each in rows if each.set == count.set and each is not count)
        shares[count.set] = count.nanoseconds / min(each.nanoseconds for each in rest)
    listed = ", ".join(f"{name} {share:.2%}" for name, share in shares.items())
    return f"\nCounting a call, as a share of the quickest work on a page: {listed}\n" * bool(
        listed
    )


def _corpus() -> Results:
    debian.install({"liblzo2-2": ""})
    builds = {name: _other_build(target) for name, target in OTHER_BUILDS.items()}
    standalone = f"--standalone={modules.build(kernel.standalone(BASE)) / 'lzo_rs.ko'}"
    kinds = corpus.kinds(HOME)
    files, halves = corpus.files(), programs.halves()
    pages, browsers = halves[HELD_OUT], corpus.browsers()

    samples = {name: model_costs.sample(data) for name, data in pages.items()}
    costs: list[Cost] = []
    for target in MODELLED:
        print(f"Modelling {target.name}")
        costs += model_costs.costs(target, samples, HOME)

    results = []
    for group, sets in (halves | {"containers": corpus.containers(kinds), "files": files}).items():
        results += time_sets(group, sets, *_with_rivals(), f"--unit={PAGE}")
    lzo_only = [*_plain_build(), "--lzo-only"]
    for group, unit in (("noise", PAGE), ("noise blocks", BLOCK)):
        results += time_sets(group, {"noise": corpus.noise()}, *_plain_build(), f"--unit={unit}")
    results += time_sets("counters", pages, *lzo_only, "--counters", f"--unit={PAGE}")
    results += time_sets("16 KiB", pages, *lzo_only, "--unit=16384")
    results += time_sets("standalone", pages, *lzo_only, standalone, f"--unit={PAGE}")
    for group, unit in floors.UNITS.items():
        # One round tells the sizes.
        options = [*_plain_build(), f"--rounds={7 if group in floors.TIMED else 1}"]
        results += time_sets(group, kinds, *options, f"--unit={unit}")
    results += time_sets("blocks", files, *_with_rivals(), "--lzo1x-999", f"--unit={BLOCK}")
    results += time_sets("browsers", browsers, *lzo_only, "--lzo1x-999", f"--unit={BLOCK}")
    results += time_sets("browsers in 4 KiB", browsers, *lzo_only, f"--unit={PAGE}")
    results += time_sets("memory in blocks", pages, *lzo_only, f"--unit={BLOCK}")
    for name, options in builds.items():
        results += time_sets(name, pages, *options, f"--unit={PAGE}")
    results += _as_swap_meets_it(pages) + _worst_cases(files["source"])
    transfers = device.measure({HELD_OUT: pages, "kinds": kinds})
    return Results(results, costs, transfers, interfaces.measure(pages))


def _own_files(files: list[Path]) -> list[Measurement]:
    results = []
    for file in files:
        unique = sum(other.name == file.name for other in files) == 1
        name = file.name if unique else str(file)
        for group, unit in (("files", PAGE), ("blocks", BLOCK)):
            print(f"Timing {group}: {name}")
            results += time_file(group, name, file, [*_with_rivals(), f"--unit={unit}"])
    return results


def _processor() -> str:
    """With its numbers, as a virtual machine gives one name to processors of many speeds."""
    fields = dict(re.findall(r"^(.*?)\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE))
    return f"{fields['model name']} (family {fields['cpu family']}, model {fields['model']})"


def _machine() -> str:
    config, gcc = BASE.config(), GCC_OBJECTS.config()
    compilers = (config["RUSTC_VERSION_TEXT"], config["CC_VERSION_TEXT"], gcc["CC_VERSION_TEXT"])
    rustc, clang, gcc_version = (re.findall(r"\d+\.\d+", text)[0] for text in compilers)
    return f"{_processor()}; Linux {BASE.release}; rustc {rustc}, clang {clang}, gcc {gcc_version}"


def run_all(files: list[Path]) -> None:
    empty_directory(HOME)
    _with_rivals()
    build_program()
    results = Results(_own_files(files)) if files else _corpus()

    document = {"machine": _machine(), **asdict(results)}
    (HOME / "results.json").write_text(json.dumps(document, indent=1) + "\n")
    text = f"{_machine()}\n\n{device_tables.text(results.device)}"
    text += interfaces.text(results.interfaces, results.measurements)
    text += floors.text(results.measurements)
    text += tables.text(results.measurements, results.modelled)
    text += counters_cost(results.measurements)
    (HOME / "results.rst").write_text(text)
    print(f"\n{text}\nThis is also in {HOME}, with results.json.")
