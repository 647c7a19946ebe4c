# SPDX-License-Identifier: GPL-2.0
"""Times squashfs, btrfs and zswap whole, in User-mode Linux, with the C and with level 2."""

import re
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import geometric_mean

from ..guests.qemu import Guest
from ..provision import corpus, debian
from ..provision.kernel import USER_MODE
from ..provision.workloads import HELD_OUT
from ..system import empty_directory, expect, run
from . import tables
from .layout import table

# Of each browser's code.
FILE_SIZE = 24 << 20
# Each codec meets each set this many times, apart from one another.
TURNS = 6
# Each row's interface and direction, and the group, format and operation of the codec's own work.
ROWS = (
    ("squashfs", "read", ("browsers", "lzo", "decode-999")),
    ("btrfs", "write", ("browsers in 4 KiB", "lzo", "encode")),
    ("btrfs", "read", ("browsers in 4 KiB", "lzo", "decode")),
    ("zswap", "write", (HELD_OUT, "lzo-rle", "encode")),
    ("zswap", "read", (HELD_OUT, "lzo-rle", "decode")),
)


@dataclass(frozen=True)
class Timing:
    interface: str
    direction: str
    set: str
    codec: str
    # In MB/s, of the best pass.
    speed: float


def measure(pages: Mapping[str, bytes]) -> list[Timing]:
    debian.install({"btrfs-progs": "mkfs.btrfs", "squashfs-tools": "mksquashfs"})
    guest = Guest(USER_MODE, "speed/interfaces", memory=1024)
    guest.add_programs("mkfs.btrfs", "traffic")
    home = empty_directory(guest.home / "sets")
    guest.parameters += [f"sets={home}", f"turns={TURNS}", "brd.rd_size=262144"]
    files = corpus.browsers(FILE_SIZE)
    for folder, sets in (("files", files), ("pages", pages)):
        (home / folder).mkdir()
        for name, data in sets.items():
            (home / folder / name).write_bytes(data)
    run("mksquashfs", home / "files", home / "image", "-comp", "lzo")

    print("Timing squashfs, btrfs and zswap")
    lines = re.findall(r"^>> (.*)", guest.run(1200), re.MULTILINE)
    shutil.rmtree(home)
    expected = TURNS * 2 * (2 * len(files) + len(pages))
    expect(len(lines) == expected, "the guest did not report every transfer")
    return [
        Timing(interface, direction, name, codec, 1000 * int(size) / int(nanoseconds))
        for interface, name, codec, size, *times in map(str.split, lines)
        for direction, nanoseconds in zip(("write", "read"), times, strict=True)
    ]


def _best(timings: Sequence[Timing], codec: str) -> dict[str, float]:
    return {
        name: max(each.speed for each in timings if (each.set, each.codec) == (name, codec))
        for name in {each.set for each in timings}
    }


def text(timings: Sequence[Timing], measurements: Sequence[tables.Measurement]) -> str:
    rows = [["Interface", "The C, MB/s", "Rust", "The codec alone"]]
    for interface, direction, (group, format_, operation) in ROWS if timings else ():
        chosen = [t for t in timings if (t.interface, t.direction) == (interface, direction)]
        c, rust = _best(chosen, "c"), _best(chosen, "rust")
        ratios = [rust[name] / c[name] for name in c]
        whole = f"{geometric_mean(ratios):.2f} ({min(ratios):.2f})"
        alone = tables.mean(tables.sets(measurements, group), format_, operation, 2)
        speed = f"{geometric_mean(c.values()):.0f}"
        rows.append([f"{interface}, {direction}", speed, whole, f"{alone:.2f}"])
    title = "Other interfaces at level 2, as ratios to the C: the mean (and the worst):"
    return table(title, rows) + "\n" * bool(timings)
