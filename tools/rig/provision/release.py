# SPDX-License-Identifier: GPL-2.0
"""Another commit out of the history, for the benchmark to compare with."""

import shutil
from functools import cache
from pathlib import Path

from ..system import CACHE, JOBS, Failure, empty_directory, run
from . import debian
from .kernel import Kernel


@cache
def source(commit: str) -> Path:
    debian.install({"git": "git"})
    directory = empty_directory(CACHE / f"scratch/release-{commit}")
    run("git", "archive", f"--output={directory}.tar", commit)
    run("tar", "--extract", "--file", f"{directory}.tar", cwd=directory)
    return directory


def resolve(revision: str) -> str:
    debian.install({"git": "git"})
    try:
        return run("git", "rev-parse", "--verify", "--short", f"{revision}^{{commit}}").strip()
    except Failure:
        raise Failure(f"{revision} names no commit of this clone") from None


def compile_only(commit: str, kernel: Kernel) -> Path:
    """Returns its lzo_rs.ko, for a kernel that is only prepared."""
    directory = CACHE / "modules" / f"{kernel.name}-{commit}"
    shutil.copytree(source(commit), directory, dirs_exist_ok=True)
    run("make", f"-j{JOBS}", f"KDIR={kernel.tree}", "KBUILD_MODPOST_WARN=1", cwd=directory)
    return directory / "lzo_rs.ko"
