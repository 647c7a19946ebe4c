# SPDX-License-Identifier: GPL-2.0
"""Makes the benchmark's files on the spot."""

import random
from collections.abc import Iterable
from pathlib import Path

from ..system import ROOT, Failure, empty_directory, run
from . import sources

SET_SIZE = 6 << 20


def concatenation(files: Iterable[Path], size: int = SET_SIZE) -> bytes:
    """The first MiB of one file after another, so that none dominates."""
    data = bytearray()
    for file in files:
        if file.is_file() and not file.is_symlink():
            with file.open("rb") as content:
                data += content.read(1 << 20)
        if len(data) >= size:
            return bytes(data[:size])
    raise Failure(f"the files hold less than the {size} bytes that a set needs")


def source_text(linux: Path, size: int = SET_SIZE) -> bytes:
    files = [file for top in ("fs", "kernel", "mm", "net") for file in (linux / top).rglob("*.c")]
    files.sort()
    random.Random(0).shuffle(files)
    return concatenation(files, size)


def executables(size: int = SET_SIZE) -> bytes:
    def is_elf(file: Path) -> bool:
        try:
            with file.open("rb") as content:
                return content.read(4) == b"\x7fELF"
        except OSError:
            return False

    files = sorted(Path("/usr/bin").iterdir())
    random.Random(0).shuffle(files)
    return concatenation(filter(is_elf, files), size)


def files() -> dict[str, bytes]:
    return {"source": source_text(sources.stable()), "executables": executables()}


def kinds(scratch: Path) -> dict[str, bytes]:
    """A MiB of each kind that tools/corpus generates."""
    directory = empty_directory(scratch / "kinds")
    manifest = f"--manifest-path={ROOT}/Cargo.toml"
    run("cargo", "run", "--locked", manifest, "--package", "lzo-rs-corpus", cwd=directory)
    return {file.name: file.read_bytes() for file in sorted(directory.iterdir())}


def noise(size: int = SET_SIZE) -> bytes:
    return random.Random(0).randbytes(size)
