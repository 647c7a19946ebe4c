# SPDX-License-Identifier: GPL-2.0
"""A kernel's installed modules in a scratch root, and what modprobe would make of them."""

import hashlib
from collections.abc import Callable, Mapping
from pathlib import Path

from ..guests.qemu import Guest
from ..provision import modules
from ..provision.kernel import Kernel
from ..system import CACHE, Word, empty_directory, expect, run, write_program

USERS = ("zram", "btrfs")
# What our scripts, Kbuild and dkms change a module tree with.
CHANGING_PROGRAMS = ("cp", "depmod", "mv", "rm")

Environment = Mapping[str, Word]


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
        guest = Guest(self.kernel, "module/installed")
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
