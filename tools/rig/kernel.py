# SPDX-License-Identifier: GPL-2.0
"""Configures, builds and caches the test kernels."""

import hashlib
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from . import debian, sources, toolchain
from .system import CACHE, JOBS, TOOLS, Word, expect, lock, run, staged, tail


def read_config(text: str) -> dict[str, str]:
    return dict(re.findall(r"^CONFIG_(\w+)=(.*)$", text, re.MULTILINE))


@dataclass(frozen=True)
class Kernel:
    """tinyconfig plus some fragments of tools/configs."""

    name: str
    original: Callable[[], Path]
    fragments: str
    llvm: bool
    arch: str = "x86_64"
    patched: bool = False
    # A kernel of the same source and compiler, whose objects save most of the build.
    seed: "Kernel | None" = None
    targets: tuple[str, ...] = ()

    @property
    def tree(self) -> Path:
        return CACHE / "build" / self.name

    @property
    def source(self) -> Path:
        return sources.patched(self.original()) if self.patched else self.original()

    @property
    def image(self) -> Path:
        name = "x86/boot/bzImage" if self.arch == "x86_64" else f"{self.arch}/boot/Image"
        return self.tree / "arch" / name

    @property
    def release(self) -> str:
        return (self.tree / "include/config/kernel.release").read_text().strip()

    def config(self) -> dict[str, str]:
        return read_config((self.tree / ".config").read_text())

    def make_command(self) -> list[Word]:
        compiler = ["LLVM=1"] if self.llvm else []
        return ["make", "--no-print-directory", "-C", self.tree, f"ARCH={self.arch}", *compiler]

    def build(self) -> None:
        """Brings the cached kernel up to date."""
        toolchain.set_up()
        if "modversions" in self.fragments:
            debian.install({"libdw-dev": "/usr/include/dwarf.h", "zlib1g-dev": ""})
        with lock(f"kernel-{self.name}"):
            source = self.source
            stamp = self.tree / ".lzo-rs-stamp"
            wanted = self._fingerprint(source)
            if stamp.exists() and stamp.read_text() == wanted:
                return
            if self.seed and not self.tree.exists():
                self._copy_objects(self.seed)
            self.tree.mkdir(parents=True, exist_ok=True)
            stamp.unlink(missing_ok=True)
            self._configure(source)
            self._compile()
            stamp.write_text(wanted)

    def _copy_objects(self, seed: "Kernel") -> None:
        seed.build()
        with staged(self.tree) as partial:
            run("cp", "--archive", f"{seed.tree}/.", partial)
            # Whether lib/lzo is compiled is what some tests ask.
            shutil.rmtree(partial / "lib/lzo")
            # A new path would rebuild objtool, and so every object.
            for record in (*partial.glob("tools/**/.*.cmd"), *partial.glob("rust/.*.cmd")):
                record.write_text(record.read_text().replace(str(seed.tree), str(self.tree)))

    def _fragment_files(self) -> list[Path]:
        names = ["common", self.arch, self.original.__name__, *self.fragments.split()]
        return [TOOLS / "configs" / f"{name}.config" for name in names]

    def _fingerprint(self, source: Path) -> str:
        files = [source / "Makefile", *self._fragment_files()]
        if "builtin" in self.fragments:
            files += sorted(path for path in source.glob("lib/lzo-rs/**/*") if path.is_file())
        compilers = [run(tool, "--version") for tool in ("rustc", "clang" if self.llvm else "gcc")]
        text = "".join([*compilers, *self.targets, *(file.read_text() for file in files)])
        return hashlib.sha256(text.encode()).hexdigest()

    def _configure(self, source: Path) -> None:
        files = self._fragment_files()
        run(*self.make_command(), "-C", source, f"O={self.tree}", "tinyconfig")
        run(source / "scripts/kconfig/merge_config.sh", "-m", ".config", *files, cwd=self.tree)
        run(*self.make_command(), "olddefconfig")

        wanted = read_config("".join(file.read_text() for file in files))
        actual = self.config()
        if wanted["RUST"] == "y" and "RUST" not in actual:
            run(*self.make_command(), "rustavailable")
        refused = [name for name, value in wanted.items() if actual.get(name, "n") != value]
        expect(not refused, f"Kconfig refused these options of {self.name}: {' '.join(refused)}")

    def _compile(self) -> None:
        print(f"Building the kernel '{self.name}' in {self.tree}; this happens once")
        live = sys.stdout.isatty()
        log = self.tree / "build.log"
        command = [*self.make_command(), f"-j{JOBS}", *self.targets]
        start = time.monotonic()
        with log.open("w") as out, subprocess.Popen(command, stdout=out, stderr=out) as make:
            while True:
                try:
                    make.wait(timeout=1 if live else 30)
                    break
                except subprocess.TimeoutExpired:
                    lines = log.read_text(errors="replace").splitlines() or [""]
                    minutes, seconds = divmod(int(time.monotonic() - start), 60)
                    line = f"  {minutes}:{seconds:02} {len(lines):5} steps {lines[-1][:55]}"
                    print(f"\r{line}\033[K" if live else line, end="" if live else "\n")
        if live:
            print("\r\033[K", end="")
        output = tail(log.read_text(errors="replace"))
        expect(make.returncode == 0, f"the kernel did not build; see {log}\n{output}")


BASE = Kernel("base", sources.stable, "filesystems", llvm=True)
MIXED = Kernel("mixed", sources.stable, "filesystems initramfs-lzo", llvm=True, seed=BASE)
DEBUG = Kernel("debug", sources.stable, "debug", llvm=True)
NEWEST = Kernel("newest", sources.newest, "filesystems hardened modversions", llvm=False)
ARM64 = Kernel("arm64", sources.newest, "", llvm=True, arch="arm64")
GCC_OBJECTS = Kernel(
    "gcc-objects", sources.stable, "no-rust", llvm=False, targets=("lib/lzo/", "lib/lz4/")
)


def _distribution_pair(
    prefix: str, original: Callable[[], Path], hardening: str, *, llvm: bool
) -> tuple[Kernel, Kernel]:
    """A kernel with LZO built in, as distributions have it, and the same with CONFIG_LZO_RUST."""
    fragments = f"{hardening} hibernation initramfs-lzo"
    off = Kernel(f"{prefix}distro", original, fragments, llvm, patched=True)
    on = Kernel(f"{prefix}builtin", original, f"{fragments} builtin", llvm, patched=True, seed=off)
    return off, on


DISTRO, BUILTIN = _distribution_pair("", sources.stable, "hardened", llvm=False)
NEWEST_DISTRO, NEWEST_BUILTIN = _distribution_pair(
    "newest-", sources.newest, "hardened cfi", llvm=True
)
