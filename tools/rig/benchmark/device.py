# SPDX-License-Identifier: GPL-2.0
"""Times a real zram device in User-mode Linux, which runs at the processor's own speed."""

import re
import shutil
from collections.abc import Mapping
from dataclasses import dataclass

from ..guests.qemu import Guest
from ..provision.kernel import USER_MODE
from ..provision.workloads import HELD_OUT
from ..system import empty_directory, expect

CODECS = {
    "c": "The C, lzo-rle",
    "lz4": "LZ4",
    "1": "Rust, level 1",
    "2": "Rust, level 2",
    "3": "Rust, level 3",
}
# Of each set of a group. The kinds are many, and only the worst of them is reported.
COPIES = {HELD_OUT: 12, "kinds": 3}
# Each codec meets each set this many times, apart from one another.
TURNS = {HELD_OUT: 6, "kinds": 2}


@dataclass(frozen=True)
class Transfer:
    group: str
    set: str
    codec: str
    # Of all the copies, from mm_stat.
    data_bytes: int
    stream_bytes: int
    memory_bytes: int
    # Of the best copy.
    write_nanoseconds: int
    read_nanoseconds: int


def measure(groups: Mapping[str, Mapping[str, bytes]]) -> list[Transfer]:
    guest = Guest(USER_MODE, "speed/zram", memory=512)
    guest.add_programs("traffic")
    directory = empty_directory(guest.home / "sets")
    guest.parameters.append(f"sets={directory}")
    names: dict[str, tuple[str, str]] = {}
    for turn in range(max(TURNS.values())):
        for group in (group for group in groups if turn < TURNS[group]):
            for name, data in groups[group].items():
                file = directory / f"{COPIES[group]}-{len(names):04}"
                file.write_bytes(data)
                names[file.name] = (group, name)
    print("Timing a zram device")
    rows = [line.split() for line in re.findall(r"^>> (.*)", guest.run(3600), re.MULTILINE)]
    shutil.rmtree(directory)
    expect(len(rows) == len(names) * len(CODECS), "the guest did not report every transfer")
    return [Transfer(*names[file], codec, *map(int, numbers)) for file, codec, *numbers in rows]
