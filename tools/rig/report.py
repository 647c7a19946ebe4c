# SPDX-License-Identifier: GPL-2.0
"""The benchmark's tables, in reStructuredText."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from statistics import geometric_mean

FORMATS = ("lzo", "lzo-rle")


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

    def __init__(self, results: Iterable[Measurement], group: str, name: str) -> None:
        self.name = name
        self.results = [each for each in results if (each.group, each.set) == (group, name)]

    def _best(self, rust: bool, format_: str, operation: str) -> Measurement:
        """Of the C's two compilers, the faster counts."""
        key = (rust, format_, operation)
        return max(
            (m for m in self.results if (m.implementation == "rust", m.format, m.operation) == key),
            key=lambda measurement: measurement.speed,
        )

    def rust(self, format_: str, operation: str) -> Measurement:
        return self._best(True, format_, operation)

    def c(self, format_: str, operation: str) -> Measurement:
        return self._best(False, format_, operation.removesuffix("-c"))

    def ratio(self, format_: str, operation: str) -> float:
        if operation == "size":
            ours, theirs = self.rust(format_, "encode"), self.c(format_, "encode")
            return ours.stream_bytes / theirs.stream_bytes
        return self.rust(format_, operation).speed / self.c(format_, operation).speed


def sets(results: Sequence[Measurement], group: str) -> list[Set]:
    names = dict.fromkeys(result.set for result in results if result.group == group)
    return [Set(results, group, name) for name in names]


def _table(title: str, rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rule = "  ".join("=" * width for width in widths)
    head, *body = (
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows
    )
    return "\n".join([title, "", rule, head, rule, *body, rule, ""])


def _ratios(results: Sequence[Measurement]) -> str:
    def row(label: str, chosen: list[Set], combine: Callable[[list[float]], float]) -> list[str]:
        return [label] + [
            " / ".join(f"{combine([s.ratio(f, operation) for s in chosen]):.2f}" for f in FORMATS)
            for operation in ("decode-c", "decode", "encode", "size")
        ]

    rows = [["Data", "Decode C's", "Decode own", "Encode", "Size"]]
    for group, unit in (("pages", "4 KiB"), ("blocks", "128 KiB"), ("noise", "4 KiB")):
        chosen = sets(results, group)
        rows += [row(f"{unit}, {each.name}", [each], max) for each in chosen]
        if len(chosen) > 1:
            rows.append(row(f"**{unit}, geometric mean**", chosen, geometric_mean))
    return _table("Ratios to the in-tree C, for lzo / lzo-rle:", rows)


def _speeds(results: Sequence[Measurement]) -> str:
    rows = [["Pages", "Decode", "Encode", "Size, %", "memcpy"]]
    for each in sets(results, "pages") + sets(results, "noise"):
        decoders, encoders = (
            [each.rust("lzo-rle", work), each.c("lzo-rle", work), each.c("lz4", work)]
            for work in ("decode", "encode")
        )
        speeds = [" / ".join(f"{m.speed:.0f}" for m in lane) for lane in (decoders, encoders)]
        sizes = " / ".join(f"{100 * m.stream_bytes / m.data_bytes:.1f}" for m in encoders)
        rows.append([each.name, *speeds, sizes, f"{each.c('memcpy', 'decode').speed:.0f}"])
    return _table("MB/s and size, for Rust lzo-rle / C lzo-rle / LZ4:", rows)


def _scaling(results: Sequence[Measurement]) -> str:
    rows = [["Input", "Rust, 1 MiB", "Rust, 10 MiB", "C, 1 MiB", "C, 10 MiB"]]
    for both in zip(sets(results, "small"), sets(results, "large"), strict=True):
        for work in ("encode", "decode"):
            if any(result.operation == work for result in both[0].results):
                lanes = [s.rust("lzo", work) for s in both] + [s.c("lzo", work) for s in both]
                rows.append([f"{work} {both[0].name}", *(f"{m.speed:.0f}" for m in lanes)])
    title = "MB/s of lzo in one call, at two sizes and on the worst inputs:"
    return _table(title, rows) if len(rows) > 1 else ""


def text(results: Sequence[Measurement]) -> str:
    return "\n".join([_ratios(results), _speeds(results), _scaling(results)])
