# SPDX-License-Identifier: GPL-2.0
"""The kinds of generated data on which the codec does worst."""

from collections.abc import Sequence

from .layout import table
from .tables import FORMATS, LEVELS, OPERATIONS, Measurement, Set, sets

UNITS = {f"in units of {kib} KiB": kib << 10 for kib in (4, 16, 64, 128, 1024)}
TIMED = ("in units of 4 KiB", "in units of 128 KiB")
# How many kinds to name for each operation.
NAMED = 3


def ratio(kind: Set, format_: str, operation: str, level: int = 2) -> float:
    """To the C, leaving out what no user would notice.

    Both times include one plain copy of the data, and sizes within 0.5% of the data are equal.
    """
    work = "encode" if operation == "size" else operation
    ours, theirs = kind.rust(format_, work, level), kind.c(format_, work)
    if operation == "size":
        is_slight = abs(ours.stream_bytes - theirs.stream_bytes) < ours.data_bytes / 200
        return 1.0 if is_slight else ours.stream_bytes / theirs.stream_bytes
    copy = kind.c("memcpy", "decode").nanoseconds
    return (theirs.nanoseconds + copy) / (ours.nanoseconds + copy)


def _worst(kinds: Sequence[Set], operation: str, level: int) -> list[tuple[Set, str]]:
    """Each kind once, with the format and the unit in which it does worst. The worst is first."""
    cases = [(kind, format_) for kind in kinds for format_ in FORMATS]
    cases.sort(key=lambda case: ratio(case[0], case[1], operation, level))
    if operation == "size":
        cases.reverse()
    by_name: dict[str, tuple[Set, str]] = {}
    for case in cases:
        by_name.setdefault(case[0].name, case)
    return list(by_name.values())


def text(results: Sequence[Measurement], *, with_base: bool = False) -> str:
    rows = [["Worst at", "Ratio", *["Base"] * with_base, "Kind"]]
    wanted = [(operation, 2, NAMED) for operation in OPERATIONS]
    wanted += [("size", level, 1) for level in LEVELS if level != 2 and not with_base]
    for operation, level, count in wanted:
        groups = UNITS if operation == "size" else TIMED
        kinds = [kind for group in groups for kind in sets(results, group)]
        for kind, format_ in _worst(kinds, operation, level)[:count]:
            both = [kind, *[Set(results, kind.group, kind.name, "base")] * with_base]
            digits = 3 if operation == "size" else 2
            cells = (f"{ratio(each, format_, operation, level):.{digits}f}" for each in both)
            label = f"{OPERATIONS[operation]}, level {level}"
            rows.append([label, *cells, f"{kind.name}, {format_}, {kind.group}"])
    title = "The worst generated kinds, as ratios to the C, with a copy's time added to both:"
    return table(title, rows) + "\n" * (len(rows) > 1)
