# SPDX-License-Identifier: GPL-2.0
"""The command reads the btrfs extents that a guest wrote, straight from its disk."""

import random
import re
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ..guests import initramfs
from ..guests.qemu import Guest
from ..provision import debian
from ..provision.kernel import Kernel
from ..system import Failure, expect, run
from . import host

SECTOR = 4096
# From a leaf's start to its items' data, and from an extent item's start to its inline data.
LEAF_HEADER = 101
INLINE_HEADER = 21


@dataclass(frozen=True)
class Extent:
    file: str
    file_offset: int
    disk_offset: int
    size: int
    inline: bool


def _files() -> dict[str, bytes]:
    data, rng = initramfs.sample_data().read_bytes(), random.Random(0)
    files = {"large": data[: 1 << 19] + data[-(1 << 19) + 100 :]}
    files |= {f"small{size}": data[:size] for size in (1000, 2000, 3000)}
    # Each further zero shortens the first segment by a byte, so some of these need padding.
    for zeros in range(28, 52):
        files[f"edge{zeros}"] = bytes(zeros) + rng.randbytes(SECTOR - zeros) + data[: 3 * SECTOR]
    return files


def _tree(disk: Path, name: str) -> str:
    return run("btrfs", "inspect-internal", "dump-tree", "--tree", name, disk)


def _numbers(pattern: str, text: str) -> list[int]:
    found = re.search(pattern, text, re.DOTALL)
    if found is None:
        raise Failure(f"btrfs did not print '{pattern}' in:\n{text}")
    return [int(number) for number in found.groups()]


def _extents(disk: Path) -> Iterator[Extent]:
    chunk = r"CHUNK_ITEM (\d+)\).*?length (\d+).*?stripe 0 devid 1 offset (\d+)"
    chunks = [[*map(int, found)] for found in re.findall(chunk, _tree(disk, "chunk"), re.DOTALL)]

    def physical(logical: int) -> int:
        return next(
            at + logical - start for start, size, at in chunks if 0 <= logical - start < size
        )

    tree = _tree(disk, "fs")
    names = dict(re.findall(r"key \((\d+) INODE_REF .*\n.* name: (\S+)", tree))
    for leaf in re.split(r"^(?=leaf \d+ items)", tree, flags=re.MULTILINE)[1:]:
        for item in leaf.split("\titem "):
            if not (key := re.match(r"\d+ key \((\d+) EXTENT_DATA (\d+)\)", item)):
                continue
            expect("(lzo)" in item, f"this extent is not compressed: {item}")
            if inline := "(inline)" in item:
                start, size = _numbers(r"itemoff (\d+) itemsize (\d+)", item)
                start += _numbers(r"leaf (\d+)", leaf)[0] + LEAF_HEADER + INLINE_HEADER
                size -= INLINE_HEADER
            else:
                start, size = _numbers(r"disk byte (\d+) nr (\d+)", item)
            yield Extent(names[key[1]], int(key[2]), physical(start), size, inline)


def _decompress(stdin: bytes, *arguments: str) -> bytes:
    command = [str(host.command()), "decompress", "--framing=btrfs", *arguments]
    done = subprocess.run(command, input=stdin, capture_output=True, check=False)
    expect(done.returncode == 0, f"{' '.join(command)} failed:\n{done.stderr.decode()}")
    return done.stdout


def btrfs_extents(kernel: Kernel) -> str:
    debian.install({"btrfs-progs": "mkfs.btrfs"})
    guest, files = Guest(kernel, "filesystems/btrfs-extents"), _files()
    (guest.root / "files").mkdir()
    for name, content in files.items():
        (guest.root / "files" / name).write_bytes(content)
    disk = guest.add_disk(256)
    run("mkfs.btrfs", f"--sectorsize={SECTOR}", disk)
    guest.run()

    extents, paddings = list(_extents(disk)), set()
    restored = dict.fromkeys(files, b"")
    for extent in extents:
        with disk.open("rb") as file:
            file.seek(extent.disk_offset)
            stored = file.read(extent.size)
        data = _decompress(stored)
        in_place = _decompress(b"", f"--offset={extent.disk_offset}", "--salvage", str(disk))
        expect(in_place == data, f"{extent} has other data when read from the disk")
        expect(len(restored[extent.file]) == extent.file_offset, f"data is missing before {extent}")
        restored[extent.file] += data
        paddings.add(SECTOR - 8 - int.from_bytes(stored[4:8], "little"))
    for name, content in files.items():
        # The kernel compresses the whole of a file's last sector.
        padded = content + bytes(-len(content) % SECTOR)
        expect(restored[name] in (content, padded), f"the extents of {name} have other data")
    inline = sum(extent.inline for extent in extents)
    expect(inline, "no extent was inline")
    expect(paddings >= {0, 1, 2, 3, 4}, "some size of padding did not occur")
    return f"{len(extents)} extents, {inline} of them inline"
