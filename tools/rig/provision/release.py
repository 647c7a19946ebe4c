# SPDX-License-Identifier: GPL-2.0
"""Version 0.1.0, which users upgrade from, out of the history."""

import shutil
from functools import cache
from pathlib import Path

from ..system import CACHE, JOBS, ROOT, Failure, empty_directory, run
from . import debian
from .kernel import Kernel

FIRST = "45212d2"


@cache
def first() -> Path:
    debian.install({"git": "git"})
    directory = empty_directory(CACHE / "scratch/first-release")
    try:
        run("git", f"--git-dir={ROOT}/.git", "archive", f"--output={directory}.tar", FIRST)
    except Failure:
        raise Failure(f"this check cannot run: it needs a clone that has commit {FIRST}") from None
    run("tar", "--extract", "--file", f"{directory}.tar", cwd=directory)
    return directory


def build_first(kernel: Kernel) -> Path:
    kernel.build()
    directory = CACHE / "modules" / f"{kernel.name}-{FIRST}"
    shutil.copytree(first(), directory, dirs_exist_ok=True)
    run("make", f"-j{JOBS}", f"KDIR={kernel.tree}", cwd=directory)
    return directory
