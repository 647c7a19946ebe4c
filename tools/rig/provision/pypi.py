# SPDX-License-Identifier: GPL-2.0
"""Python packages, in an environment of their own in the cache."""

import importlib
import sys
from functools import cache
from pathlib import Path
from types import ModuleType

from ..system import CACHE, lock, run
from . import debian

VERSIONS = {"ruff": "0.14.0", "mypy": "1.18.2", "docutils": "0.21.2", "unicorn": "2.1.4"}
HOME = CACHE / "venv"


@cache
def _install(name: str) -> None:
    with lock("venv"):
        if not (HOME / "bin/pip").exists():
            debian.install({"python3-venv": ""})
            run(sys.executable, "-m", "venv", "--clear", HOME)
        run(HOME / "bin/pip", "install", "--quiet", f"{name}=={VERSIONS[name]}")


def command(name: str) -> Path:
    _install(name)
    return HOME / "bin" / name


@cache
def module(name: str) -> ModuleType:
    _install(name)
    sys.path += map(str, HOME.glob("lib/python*/site-packages"))
    return importlib.import_module(name)
