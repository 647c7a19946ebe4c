# SPDX-License-Identifier: GPL-2.0
"""The tables of the zram device's figures."""

from collections.abc import Sequence
from statistics import geometric_mean

from ..provision.kernel import USER_MODE
from ..provision.workloads import HELD_OUT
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


def _cells(transfers: Sequence[Transfer], group: str, codec: str) -> list[str]:
    """For each heading, the mean and the worst set."""
    cells = []
    for column, worst in zip(_ratios(transfers, group, codec), (min, min, max), strict=True):
        name, places = worst(column, key=column.__getitem__), 2 + (worst is max)
        mean = geometric_mean(column.values())
        cells.append(f"{mean:.{places}f} ({column[name]:.{places}f} {name})")
    return cells


def _table(title: str, transfers: Sequence[Transfer], group: str) -> str:
    rows = [
        [label, *_cells(transfers, group, codec)] for codec, label in CODECS.items() if codec != "c"
    ]
    return table(title, [["Codec", *HEADINGS], *rows])


def text(transfers: Sequence[Transfer]) -> str:
    if not transfers:
        return ""
    names = {each.set for each in transfers if each.group == HELD_OUT}
    columns = zip(*(_best(transfers, name, "c") for name in names), strict=True)
    write, read, memory = map(geometric_mean, columns)
    title = (
        f"A zram device in Linux {USER_MODE.release} on the held-out programs, as ratios to the\n"
        f"C's lzo-rle, which writes {write:.0f} MB/s, reads {read:.0f} MB/s and keeps them in "
        f"{memory:.1%} of their size:"
    )
    kinds = _table("The same device on the kinds of generated data:", transfers, "kinds")
    return f"{_table(title, transfers, HELD_OUT)}\n{kinds}\n"
