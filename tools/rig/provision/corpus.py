# SPDX-License-Identifier: GPL-2.0
"""Makes the benchmark's files on the spot."""

import random
from collections.abc import Iterable, Mapping
from pathlib import Path

from ..system import CACHE, ROOT, Failure, empty_directory, lock, run
from . import debian, sources

SET_SIZE = 6 << 20
BLOCK = 128 << 10
# Each browser's package, and the file that holds nearly all of its code.
BROWSERS = {
    "Chromium": ("chromium", "usr/lib/chromium/chromium"),
    "Firefox": ("firefox-esr", "usr/lib/firefox-esr/libxul.so"),
}
# The names of the generated kinds that are heaps of C++ containers start with this.
CONTAINERS = "heap "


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


def browsers(size: int = SET_SIZE) -> dict[str, bytes]:
    """Blocks from all over each one's code. No choice in the codec may be made by these."""
    home = CACHE / "browsers"
    with lock(home.name):
        if not home.exists():
            packages = (package for package, _ in BROWSERS.values())
            debian.Suite("bookworm", security=True).unpack(home, *packages)
    sets = {}
    for name, (_, path) in BROWSERS.items():
        code, count = (home / path).read_bytes(), size // BLOCK
        starts = (index * (len(code) // BLOCK) // count * BLOCK for index in range(count))
        sets[name] = b"".join(code[start : start + BLOCK] for start in starts)
    return sets


def containers(kinds: Mapping[str, bytes]) -> dict[str, bytes]:
    return {name: data for name, data in kinds.items() if name.startswith(CONTAINERS)}


def kinds(scratch: Path) -> dict[str, bytes]:
    """A MiB of each kind that tools/corpus generates."""
    directory = empty_directory(scratch / "kinds")
    manifest = f"--manifest-path={ROOT}/Cargo.toml"
    run("cargo", "run", "--locked", manifest, "--package", "lzo-rs-corpus", cwd=directory)
    return {file.name: file.read_bytes() for file in sorted(directory.iterdir())}


def noise(size: int = SET_SIZE) -> bytes:
    return random.Random(0).randbytes(size)
