# SPDX-License-Identifier: GPL-2.0
"""Build trees and tools that differ from a test kernel's in one respect."""

import os
import re
from collections.abc import Mapping
from pathlib import Path

from ..provision import modules
from ..provision.kernel import BASE, Kernel
from ..system import CACHE, Word, empty_directory, expect, write_program

AUTO_CONF = "include/config/auto.conf"

Environment = Mapping[str, Word]


def scratch(name: str) -> Path:
    return empty_directory(CACHE / "scratch" / name)


def fresh_project(name: str = "project") -> Path:
    return modules.copy_sources(scratch(name))


def replace_file(tree: Path, name: str, contents: bytes | None) -> None:
    """Replaces or removes a file in a tree of links, and leaves what they point to alone."""
    for parent in reversed(Path(name).parents):
        if (directory := tree / parent).is_symlink():
            original = directory.resolve()
            directory.unlink()
            directory.mkdir()
            for entry in original.iterdir():
                (directory / entry.name).symlink_to(entry)
    (tree / name).unlink(missing_ok=contents is not None)
    if contents is not None:
        (tree / name).write_bytes(contents)


def edit_file(tree: Path, name: str, pattern: str, replacement: str) -> None:
    text, count = re.subn(pattern, replacement, (tree / name).read_text())
    expect(count, f"{name} has no '{pattern}'")
    replace_file(tree, name, text.encode())


def reconfigure(tree: Path, *, unset: str = "", append: str = "") -> None:
    text = re.sub(rf"(?m)^CONFIG_(?:{unset})=.*\n", "", (tree / AUTO_CONF).read_text())
    added = "".join(f"CONFIG_{setting}\n" for setting in append.split("|") if setting)
    replace_file(tree, AUTO_CONF, (text + added).encode())


def linked(original: Path, copy: Path) -> Path:
    for entry in original.iterdir():
        (copy / entry.name).symlink_to(entry.resolve())
    return copy


def altered_tree(
    kernel: Kernel = BASE, *, without: str = "", unset: str = "", append: str = ""
) -> Path:
    """A kernel's build tree, less a file or some options, or with more, which `|` separates."""
    kernel.build()
    tree = linked(kernel.tree, scratch(f"altered-{kernel.name}"))
    if without:
        replace_file(tree, without, None)
    reconfigure(tree, unset=unset, append=append)
    return tree


def with_program(name: str, script: str) -> dict[str, Word]:
    """An environment in which that comes first on PATH."""
    program = write_program(scratch(f"program-{name}") / name, script)
    return {"PATH": f"{program.parent}:{os.environ['PATH']}"}


def without_programs(pattern: str) -> dict[str, Word]:
    """An environment that has all programs but those."""
    directory = scratch("programs")
    for folder in reversed(os.environ["PATH"].split(":")):
        for program in Path(folder).glob("*"):
            (directory / program.name).unlink(missing_ok=True)
            if not re.fullmatch(pattern, program.name):
                (directory / program.name).symlink_to(program)
    return {"PATH": str(directory)}
