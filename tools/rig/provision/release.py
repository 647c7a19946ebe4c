# SPDX-License-Identifier: GPL-2.0
"""Earlier commits out of the history, such as the releases that users upgrade from."""

import shutil
from functools import cache
from pathlib import Path

from ..system import CACHE, JOBS, ROOT, Failure, empty_directory, run
from . import debian
from .kernel import Kernel

FIRST = "45212d2"
LATEST = "4b26131"
ALL = (FIRST, "f49972d", LATEST)


@cache
def source(commit: str) -> Path:
    debian.install({"git": "git"})
    directory = empty_directory(CACHE / f"scratch/release-{commit}")
    try:
        run("git", f"--git-dir={ROOT}/.git", "archive", f"--output={directory}.tar", commit)
    except Failure:
        raise Failure(f"this check cannot run: it needs a clone that has commit {commit}") from None
    run("tar", "--extract", "--file", f"{directory}.tar", cwd=directory)
    return directory


def resolve(revision: str) -> str:
    debian.install({"git": "git"})
    try:
        return run("git", "rev-parse", "--verify", "--short", f"{revision}^{{commit}}").strip()
    except Failure:
        raise Failure(f"{revision} names no commit of this clone") from None


def first() -> Path:
    return source(FIRST)


def build(commit: str, kernel: Kernel) -> Path:
    kernel.build()
    directory = CACHE / "modules" / f"{kernel.name}-{commit}"
    shutil.copytree(source(commit), directory, dirs_exist_ok=True)
    run("make", f"-j{JOBS}", f"KDIR={kernel.tree}", cwd=directory)
    return directory


def compile_only(commit: str, kernel: Kernel) -> Path:
    """Returns its lzo_rs.ko, for a kernel that is only prepared."""
    directory = CACHE / "modules" / f"{kernel.name}-{commit}"
    shutil.copytree(source(commit), directory, dirs_exist_ok=True)
    run("make", f"-j{JOBS}", f"KDIR={kernel.tree}", "KBUILD_MODPOST_WARN=1", cwd=directory)
    return directory / "lzo_rs.ko"


def build_first(kernel: Kernel) -> Path:
    return build(FIRST, kernel)
