# SPDX-License-Identifier: GPL-2.0
"""The benchmark's tables, in reStructuredText."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import starmap
from statistics import geometric_mean

from ..provision.workloads import HALVES, HELD_OUT
from .layout import table
from .model_costs import Cost

FORMATS = ("lzo", "lzo-rle")
OPERATIONS = {"decode-c": "Decode C's", "decode": "Decode own", "encode": "Encode", "size": "Size"}
# What follows "rust" or "base" in the name of each level.
LEVELS = {1: "-1", 2: "", 3: "-3"}
RIVALS = {"lz4": "LZ4", "lz4hc": "LZ4HC, level 9", "zstd": "zstd, level 3"}
# Where the codec's own code is, as tools/bench names it and as the tables do.
COLD = {"hot": "in the core's caches", "shared": "in the shared cache", "cold": "in no cache"}
# The groups of data in pages, and those in blocks of 128 KiB.
PAGE_GROUPS = (*HALVES, "containers", "files")
BLOCK_GROUPS = ("blocks", "browsers", "memory in blocks")
BUILDS = ("6.12, gcc, hardened", "newest, clang, hardened, kCFI", "newest, inline helpers")


@dataclass(frozen=True)
class Measurement:
    group: str
    set: str
    implementation: str
    format: str
    operation: str
    data_bytes: int
    stream_bytes: int
    nanoseconds: int

    @property
    def speed(self) -> float:
        """In MB/s of uncompressed data."""
        return 1000 * self.data_bytes / max(self.nanoseconds, 1)


class Set:
    """The measurements on one set of data."""

    def __init__(self, results: Iterable[Measurement], group: str, name: str, tree: str) -> None:
        # `tree` is "rust", or "base" to speak of the commit that this one is compared with.
        self.group, self.name, self.tree = group, name, tree
        self.results = [each for each in results if (each.group, each.set) == (group, name)]

    def _lanes(self, format_: str, operation: str) -> list[Measurement]:
        return [m for m in self.results if (m.format, m.operation) == (format_, operation)]

    def by(self, implementation: str, format_: str, operation: str) -> Measurement:
        return next(
            m for m in self._lanes(format_, operation) if m.implementation == implementation
        )

    def rust(self, format_: str, operation: str, level: int = 2) -> Measurement:
        return self.by(self.tree + LEVELS[level], format_, operation)

    def c(self, format_: str, operation: str) -> Measurement:
        """Of the C's two compilers, the faster counts."""
        lanes = self._lanes(format_, operation.removesuffix("-c"))
        in_c = (m for m in lanes if not m.implementation.startswith(("rust", "base")))
        return max(in_c, key=lambda measurement: measurement.speed)

    def ratio(self, format_: str, operation: str, level: int | None = 2, to: str = "") -> float:
        """Of Rust at `level`, or without one of the C, to the C of the format `to` or the same."""
        work = "encode" if operation == "size" else operation
        ours = self.rust(format_, work, level) if level else self.c(format_, work)
        theirs = self.c(to or format_, work)
        if operation == "size":
            return ours.stream_bytes / theirs.stream_bytes
        return ours.speed / theirs.speed


def mean(chosen: list[Set], format_: str, operation: str, level: int | None, to: str = "") -> float:
    return geometric_mean(each.ratio(format_, operation, level, to) for each in chosen)


def sets(results: Sequence[Measurement], group: str, tree: str = "rust") -> list[Set]:
    names = dict.fromkeys(result.set for result in results if result.group == group)
    return [Set(results, group, name, tree) for name in names]


def _cell(operation: str, ratios: Iterable[float]) -> str:
    return " / ".join(f"{ratio:.{3 if operation == 'size' else 2}f}" for ratio in ratios)


def _row(
    label: str, chosen: list[Set], operations: Iterable[str], level: int = 2, to: str = ""
) -> list[str]:
    return [label] + [
        _cell(operation, (mean(chosen, format_, operation, level, to) for format_ in FORMATS))
        for operation in operations
    ]


def _ratios(results: Sequence[Measurement]) -> str:
    rows = [["Data", *OPERATIONS.values()]]
    for group in (*PAGE_GROUPS, "16 KiB", *BLOCK_GROUPS, "noise", "noise blocks"):
        chosen = sets(results, group)
        rows += [_row(f"{group}, {each.name}", [each], OPERATIONS) for each in chosen]
        if len(chosen) > 1:
            rows.append(_row(f"**{group}, geometric mean**", chosen, OPERATIONS))
    return table("Level 2, as ratios to the in-tree C, for lzo / lzo-rle:", rows)


def _mean_and_worst(operation: str, ratios: Sequence[float]) -> str:
    worst = max(ratios) if operation == "size" else min(ratios)
    return f"{_cell(operation, [geometric_mean(ratios)])} ({_cell(operation, [worst])})"


def _levels(results: Sequence[Measurement]) -> str:
    _, *operations = OPERATIONS
    encoders: list[tuple[str, str, int | None, str]] = [
        *((f"level {level}", "lzo-rle", level, "") for level in LEVELS),
        ("level 1 to LZ4", "lzo-rle", 1, "lz4"),
        *((name, rival, None, "lzo-rle") for rival, name in RIVALS.items()),
    ]
    rows = [["Data and encoder", *(OPERATIONS[operation] for operation in operations)]]
    for group in (*PAGE_GROUPS, "blocks"):
        chosen = sets(results, group)
        for name, format_, level, to in encoders if chosen else ():
            cells = (
                _mean_and_worst(work, [each.ratio(format_, work, level, to) for each in chosen])
                for work in operations
            )
            rows.append([f"{group}, {name}", *cells])
    return table("Levels and rivals, as ratios to the C's lzo-rle: the mean (and the worst):", rows)


def _squashfs(results: Sequence[Measurement]) -> str:
    rows = [["Data", "Decode"]]
    if any(result.operation == "decode-999" for result in results):
        for each in sets(results, "blocks") + sets(results, "browsers"):
            rows.append([each.name, f"{each.ratio('lzo', 'decode-999'):.2f}"])
    return table("128 KiB blocks from lzo1x_999, as in squashfs, as ratios to the C:", rows)


def _builds(results: Sequence[Measurement]) -> str:
    rows = [["Kernel", *OPERATIONS.values()]]
    rows += [_row(name, chosen, OPERATIONS) for name in BUILDS if (chosen := sets(results, name))]
    if chosen := sets(results, "standalone"):
        cells = (
            _cell(work, (_to_twin(chosen, f, work) for f in FORMATS))
            for work in list(OPERATIONS)[1:]
        )
        rows.append(["standalone, to the other module", "-", *cells])
    return table("Pages on other x86-64 builds, each against its own C:", rows)


def _to_twin(chosen: list[Set], format_: str, operation: str) -> float:
    """The standalone module's ratio to the Rust-for-Linux one, on the same kernel."""
    work = "encode" if operation == "size" else operation
    pairs = [
        (each.by("rust-standalone", format_, work), each.rust(format_, work)) for each in chosen
    ]
    if operation == "size":
        return geometric_mean(ours.stream_bytes / theirs.stream_bytes for ours, theirs in pairs)
    return geometric_mean(ours.speed / theirs.speed for ours, theirs in pairs)


def _cold(results: Sequence[Measurement]) -> str:
    rows = [["The codec's code is", "Decode own", "Encode"]]
    for code, label in COLD.items():
        if chosen := sets(results, f"cold, {code}"):
            ratios = {
                work: [each.ratio("lzo-rle", work) for each in chosen]
                for work in ("decode", "encode")
            }
            rows.append([label, *starmap(_mean_and_worst, ratios.items())])
    return table(
        "Level 2 on held-out pages that are in no cache, as ratios to the C's lzo-rle:", rows
    )


def _modelled(costs: Sequence[Cost]) -> str:
    rows = [["Kernel", *OPERATIONS.values()]]
    for key in dict.fromkeys((cost.kernel, cost.format) for cost in costs):
        chosen = [cost for cost in costs if (cost.kernel, cost.format) == key]
        cells = (
            _mean_and_worst(work, [cost.ratio for cost in chosen if cost.operation == work])
            for work in OPERATIONS
        )
        rows.append([", ".join(key), *cells])
    return table("Held-out pages on other architectures, modelled: the C's cost over Rust's:", rows)


def _speeds(results: Sequence[Measurement]) -> str:
    rows = [["Pages", "Decode", "Encode", "Size, %", "memcpy"]]
    for each in (each for group in (HELD_OUT, "files", "noise") for each in sets(results, group)):
        decoders, encoders = (
            [each.rust("lzo-rle", work), each.c("lzo-rle", work), each.c("lz4", work)]
            for work in ("decode", "encode")
        )
        speeds = [" / ".join(f"{m.speed:.0f}" for m in lane) for lane in (decoders, encoders)]
        sizes = " / ".join(f"{100 * m.stream_bytes / m.data_bytes:.1f}" for m in encoders)
        rows.append([each.name, *speeds, sizes, f"{each.c('memcpy', 'decode').speed:.0f}"])
    return table("MB/s and size, for Rust lzo-rle / C lzo-rle / LZ4:", rows)


def _scaling(results: Sequence[Measurement]) -> str:
    rows = [["Input", "MB/s", "Ratio to the C"]]
    for both in zip(sets(results, "small"), sets(results, "large"), strict=True):
        for work in ("encode", "decode"):
            if any(result.operation == work for result in both[0].results):
                speeds = " / ".join(f"{each.rust('lzo', work).speed:.0f}" for each in both)
                ratios = _cell(work, (each.ratio("lzo", work) for each in both))
                rows.append([f"{work} {both[0].name}", speeds, ratios])
    return table("The worst inputs, for lzo in one call of 1 MiB / 10 MiB:", rows)


def _dense_times(results: Sequence[Measurement]) -> str:
    rows = [["Pages", "Microseconds"]]
    for group in (HELD_OUT, "hard"):
        if chosen := sets(results, group):
            lanes = (each.rust(format_, "encode", 3) for each in chosen for format_ in FORMATS)
            slowest = min(lanes, key=lambda lane: lane.speed)
            rows.append([slowest.set, f"{4096 / slowest.speed:.0f}"])
    return table("Level 3's time for a page, on the slowest real and made-up data:", rows)


def text(results: Sequence[Measurement], costs: Sequence[Cost]) -> str:
    tables = (
        _ratios,
        _levels,
        _cold,
        _builds,
        _squashfs,
        _speeds,
        _scaling,
        _dense_times,
    )
    return "\n".join(filter(None, [*(make(results) for make in tables), _modelled(costs)]))
