# SPDX-License-Identifier: GPL-2.0
"""The tables of the zram device's figures."""

from collections.abc import Sequence
from statistics import geometric_mean

from ..provision.kernel import USER_MODE
from .device import CODECS, COPIES, Transfer
from .layout import table

HEADINGS = ("Write", "Read", "Memory")


def _best(transfers: Sequence[Transfer], name: str, codec: str) -> tuple[float, float, float]:
    """MB/s of writing and of reading, and the share of the data's size that stays in memory."""
    turns = [each for each in transfers if (each.set, each.codec) == (name, codec)]
    copy = 1000 * turns[0].data_bytes / COPIES[turns[0].group]
    return (
        copy / min(each.write_nanoseconds for each in turns),
        copy / min(each.read_nanoseconds for each in turns),
        turns[0].memory_bytes / turns[0].data_bytes,
    )


def _ratios(transfers: Sequence[Transfer], group: str, codec: str) -> list[dict[str, float]]:
    """For each heading, each set's ratio to the C."""
    names = dict.fromkeys(each.set for each in transfers if each.group == group)
    return [
        {
            name: _best(transfers, name, codec)[column] / _best(transfers, name, "c")[column]
            for name in names
        }
        for column in range(len(HEADINGS))
    ]


def _means(transfers: Sequence[Transfer]) -> str:
    rows = [["Codec", *HEADINGS, "Held out: write, read, memory"]]
    for codec, label in CODECS.items():
        pages, held_out = (
            [
                f"{geometric_mean(column.values()):.{places}f}"
                for column, places in zip(_ratios(transfers, group, codec), (2, 2, 3), strict=True)
            ]
            for group in ("pages", "held out")
        )
        rows.append([label, *pages, ", ".join(held_out)])
    names = {each.set for each in transfers if each.group == "pages"}
    columns = zip(*(_best(transfers, name, "c") for name in names), strict=True)
    write, read, memory = map(geometric_mean, columns)
    title = (
        f"A zram device in Linux {USER_MODE.release}, as ratios to the C, which writes\n"
        f"{write:.0f} MB/s, reads {read:.0f} MB/s and keeps the pages in {memory:.1%} of their "
        "size:"
    )
    return table(title, rows)


def _worst_kinds(transfers: Sequence[Transfer]) -> str:
    rows = [["Codec", *HEADINGS]]
    for codec, label in list(CODECS.items())[1:]:
        cells = []
        for column, worst in zip(_ratios(transfers, "kinds", codec), (min, min, max), strict=True):
            name = worst(column, key=column.__getitem__)
            cells.append(f"{column[name]:.2f} ({name})")
        rows.append([label, *cells])
    return table("The same device on each codec's worst kind of generated data:", rows)


def text(transfers: Sequence[Transfer]) -> str:
    return f"{_means(transfers)}\n{_worst_kinds(transfers)}\n" if transfers else ""
