# SPDX-License-Identifier: GPL-2.0
"""A kernel's installed modules in a scratch root, and what modprobe would make of them."""

import hashlib
import shutil
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path

from . import debian, modules
from .guest import Guest
from .kernel import Kernel
from .system import CACHE, JOBS, ROOT, Word, empty_directory, expect, run

# Version 0.1.0, which users upgrade from.
FIRST_RELEASE = "45212d2"
USERS = ("zram", "btrfs")
# What our scripts, Kbuild and dkms change a module tree with.
CHANGING_PROGRAMS = ("cp", "depmod", "mv", "rm")

Environment = Mapping[str, Word]


@cache
def first_release() -> Path:
    debian.install({"git": "git"})
    expect((ROOT / ".git").exists(), "the tests of upgrading need a clone, for its history")
    directory = empty_directory(CACHE / "scratch/first-release")
    run("git", "archive", f"--output={directory}.tar", FIRST_RELEASE)
    run("tar", "--extract", "--file", f"{directory}.tar", cwd=directory)
    return directory


def build_first_release(kernel: Kernel) -> Path:
    kernel.build()
    directory = CACHE / "modules" / f"{kernel.name}-{FIRST_RELEASE}"
    shutil.copytree(first_release(), directory, dirs_exist_ok=True)
    run("make", f"-j{JOBS}", f"KDIR={kernel.tree}", cwd=directory)
    return directory


def write_program(path: Path, script: str) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)
    return path


def _digest(file: Path) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest()


class ModuleTree:
    def __init__(self, kernel: Kernel, root: Path) -> None:
        self.kernel, self.root = kernel, root
        self.directory = root / "lib/modules" / kernel.release

    @staticmethod
    def fresh(kernel: Kernel) -> "ModuleTree":
        root = CACHE / "scratch/root"
        modules.install_in_tree_modules(kernel, root)
        return ModuleTree(kernel, root)

    def make(self, target: str, *arguments: str, project: Path | None = None) -> list[Word]:
        where = [f"KDIR={self.kernel.tree}", f"INSTALL_MOD_PATH={self.root}"]
        return ["make", "-C", project or modules.build(self.kernel), target, *where, *arguments]

    def depmod(self) -> None:
        run("depmod", "-b", self.root, self.kernel.release)

    def contents(self) -> dict[str, str]:
        return {
            str(path.relative_to(self.directory)): _digest(path) if path.is_file() else ""
            for path in self.directory.rglob("*")
            if "build" not in path.relative_to(self.directory).parts
        }

    def expect_contents(self, wanted: Mapping[str, str]) -> None:
        differing = sorted({name for name, _ in self.contents().items() ^ wanted.items()})
        expect(not differing, f"these differ in {self.directory}: {' '.join(differing)}")

    def loaded_for(self, module: str) -> list[Path]:
        """The files that modprobe would load, which must exist and bring all of LZO."""
        where: list[Word] = ["-C", "/dev/null", "-d", self.root, "-S", self.kernel.release]
        plan = run("modprobe", *where, "--show-depends", module).splitlines()
        files = [
            Path(line.removeprefix("insmod ").rstrip())
            for line in plan
            if line.startswith("insmod ")
        ]
        for file in files:
            expect(file.exists(), f"{module} needs {file}, which does not exist")
        names = {file.name.partition(".")[0] for file in files}
        for file in files:
            needs = run("modinfo", "--field=depends", file).replace(",", " ").split()
            expect(names >= set(needs), f"{file} needs {needs}, and modprobe loads only {names}")
        return files

    def codec(self) -> str:
        files = [file for user in USERS for file in self.loaded_for(user)]
        in_rust = {
            file.parent.name != "lzo"
            for file in files
            if "compress." in file.name and file.name.startswith("lzo_")
        }
        return "mixed" if len(in_rust) > 1 else "rust" if in_rust == {True} else "c"

    def expect_codec(self, codec: str) -> None:
        expect(self.codec() == codec, f"expected {codec} in {self.directory}, not {self.codec()}")

    def expect_serving(self, codec: str) -> None:
        """In a guest."""
        guest = Guest(self.kernel, "installed")
        (guest.root / "modules").mkdir()
        run("cp", "--archive", self.root, guest.root / "modules/installed")
        guest.parameters.append(f"codec={codec}")
        guest.run()

    def states_during(self, command: Callable[[Environment], object]) -> list["ModuleTree"]:
        """Runs `command`, and returns each state that killing it could have left.

        In each, every user must load, with that index and after a depmod.
        """
        home = empty_directory(CACHE / "scratch/states")
        listing = f"find '{self.directory}' -name .lzo-rs -prune -o -type f -printf '%p %i %s\\n'"
        path = run("printenv", "PATH").strip()
        for name in CHANGING_PROGRAMS:
            write_program(
                home / "bin" / name,
                f"PATH='{path}'\n"
                f"state='{home}'/state-$({listing} | cksum | tr -d ' ')\n"
                f'[ -e "$state" ] || cp --archive --link \'{self.root}\' "$state"\n'
                f'exec {name} "$@"',
            )
        before = set(self.contents().values())
        command({"PATH": f"{home}/bin:{path}"})
        after = set(self.contents().values())

        states = [ModuleTree(self.kernel, root) for root in sorted(home.glob("state-*"))]
        expect(len(states) > 1, "the command's changes were not seen")
        for state in (*states, self):
            state._expect_one_version(before, after)
            reindexed = ModuleTree(self.kernel, empty_directory(home / "reindexed"))
            run("cp", "--archive", "--link", f"{state.root}/.", reindexed.root)
            reindexed.depmod()
            reindexed._expect_one_version(before, after)
        return states

    def _expect_one_version(self, *versions: set[str]) -> None:
        files = [file for user in USERS for file in self.loaded_for(user)]
        loaded = {
            _digest(file) for file in files if not file.is_relative_to(self.directory / "kernel")
        }
        expect(any(loaded <= each for each in versions), f"{self.directory} mixes two versions")
