# SPDX-License-Identifier: GPL-2.0
"""Kernel source trees, from Debian's packages."""

import os
import re
import shutil
from functools import cache
from pathlib import Path

from ..system import CACHE, expect, lock, run, staged
from . import debian

HOME = CACHE / "src"
NEWEST_SUITE = "trixie-backports"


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


def newest() -> Path:
    """The newest kernel that Debian had when the cache was filled."""
    tree = HOME / "linux-newest"
    with lock(tree.name):
        if not tree.exists():
            suite = debian.Suite(NEWEST_SUITE)
            packages = suite.search(r"^linux-source-[0-9]+\.[0-9]+$")
            expect(packages, f"{NEWEST_SUITE} has no kernel source")
            package = max(packages, key=lambda name: [int(n) for n in re.findall(r"\d+", name)])
            download = HOME / package
            shutil.rmtree(download, ignore_errors=True)
            suite.unpack(download, package)
            _unpack(download / "usr" / "src" / f"{package}.tar.xz", tree)
            shutil.rmtree(download)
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
