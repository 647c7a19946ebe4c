# SPDX-License-Identifier: GPL-2.0
"""Kernel source trees, from Debian's packages."""

import os
import re
import shutil
from functools import cache
from pathlib import Path

from ..system import CACHE, empty_directory, expect, lock, run, staged
from . import debian

HOME = CACHE / "src"
NEWEST_SUITE = "trixie-backports"
# Where a kernel declares, builds and calls them.
SAFE_ENCODERS = {
    "include/linux/lzo.h": r"int \w+_1_compress_safe[^;]*;",
    "lib/lzo/Makefile": r" lzo1x_compress_safe\.o",
    "lib/lzo/lzo1x_compress.c": r"#ifndef LZO_UNSAFE\n(?=MODULE_)|(?<=Compressor\"\);\n)#endif",
    "crypto/lzo.c": r"(?<=_1_compress)_safe",
    "crypto/lzo-rle.c": r"(?<=_1_compress)_safe",
}


def _unpack(tarball: Path, tree: Path) -> None:
    print(f"Unpacking {tarball.name} into the cache")
    with staged(tree) as partial:
        run("tar", "--extract", "--file", tarball, "--strip-components", "1", cwd=partial)


def stable() -> Path:
    """Linux 6.12."""
    if debian.codename() is None:
        given = os.environ.get("KSRC")
        expect(given, "pass a clean source tree of the latest Linux 6.12.y as KSRC=")
        return Path(str(given)).resolve()
    tree = HOME / "linux-6.12"
    with lock(tree.name):
        if not tree.exists():
            debian.install({"linux-source-6.12": ""})
            _unpack(Path("/usr/src/linux-source-6.12.tar.xz"), tree)
    return tree


def _numbers(name: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", name)]


def _from_package(suite: debian.Suite, package: str, tree: Path) -> None:
    download = empty_directory(HOME / package)
    suite.extract(download, package)
    _unpack(download / "usr" / "src" / f"{package}.tar.xz", tree)
    shutil.rmtree(download)


def newest() -> Path:
    """The newest kernel that Debian had when the cache was filled."""
    tree = HOME / "linux-newest"
    with lock(tree.name):
        if not tree.exists():
            suite = debian.Suite(NEWEST_SUITE)
            packages = suite.search(r"^linux-source-[0-9]+\.[0-9]+$")
            expect(packages, f"{NEWEST_SUITE} has no kernel source")
            _from_package(suite, max(packages, key=_numbers), tree)
    return tree


def longterm() -> Path:
    """Linux 6.18, which Debian has only as a source package."""
    tree = HOME / "linux-6.18"
    with lock(tree.name):
        if not tree.exists():
            suite = debian.Suite(NEWEST_SUITE, kind="deb-src")
            versions = [each for each in suite.source_versions("linux") if each.startswith("6.18.")]
            expect(versions, f"{NEWEST_SUITE} has no source of Linux 6.18 any more")
            download = empty_directory(HOME / "linux-source-6.18")
            suite.download_source(download, f"linux={max(versions, key=_numbers)}")
            _unpack(next(download.glob("*.orig.tar.xz")), tree)
            shutil.rmtree(download)
    return tree


def oldest() -> Path:
    """Linux 6.1, less the _safe encoders that its later releases gained."""
    tree = HOME / "linux-6.1"
    with lock(tree.name):
        if not tree.exists():
            whole = HOME / "linux-6.1-whole"
            shutil.rmtree(whole, ignore_errors=True)
            _from_package(debian.Suite("bookworm"), "linux-source-6.1", whole)
            for name, pattern in SAFE_ENCODERS.items():
                text, count = re.subn(pattern, "", (whole / name).read_text())
                expect(count, f"{name} has no _safe encoder to take out")
                (whole / name).write_text(text)
            whole.rename(tree)
    return tree


@cache
def patched(original: Path) -> Path:
    """A copy of `original` after `make in-tree`."""
    tree = HOME / f"{original.name}-patched"
    debian.install({"patch": "patch"})
    with lock(tree.name):
        if not tree.exists():
            with staged(tree) as partial:
                # Hard links are safe: the command replaces files, and writes into none.
                run("cp", "--archive", "--link", f"{original}/.", partial)
        run("make", "in-tree", f"KSRC={tree}")
    return tree
