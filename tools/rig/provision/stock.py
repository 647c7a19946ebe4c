# SPDX-License-Identifier: GPL-2.0
"""Debian's own binary kernels and their headers, unpacked into the cache."""

import re
import shutil
from dataclasses import dataclass, replace
from pathlib import Path

from ..system import CACHE, expect, lock, run, staged, write_program
from . import architecture, debian, sources, toolchain
from .kernel import Kernel

# What the guests load. All of a kernel's modules would not fit in their memory.
GUEST_MODULES = (
    "btrfs crc32c_generic loop lz4 lzo-rle squashfs virtio_blk virtio_mmio virtio_pci zram "
    "zsmalloc zstd"
)
GCC_LIBRARIES = "libc6 libgmp10 libisl23 libmpc3 libmpfr6 libzstd1 zlib1g"
LATER_PROGRAMS = "usr/bin/*-gcc-?? usr/libexec/gcc-cross/*/*/cc1 usr/lib/*/scripts/mod/*-lsb-64"


@dataclass(frozen=True)
class StockKernel(Kernel):
    # The package that depends on its latest headers.
    headers: str = ""
    suite: str = "bookworm"
    security_updates: bool = True
    # Its own compiler, where this machine's Debian lacks it.
    later_gcc: str = ""

    @property
    def root(self) -> Path:
        return CACHE / "stock" / self.name

    def _find(self, pattern: str) -> Path:
        """Even the names of its files are known only once it is unpacked."""
        if not self.root.exists():
            self.build()
        return next(self.root.glob(pattern))

    @property
    def release(self) -> str:
        return self._find("boot/config-*").name.removeprefix("config-")

    @property
    def tree(self) -> Path:
        return self.root / f"usr/src/linux-headers-{self.release}"

    @property
    def source(self) -> Path:
        return self._find("usr/src/linux-headers-*-common")

    @property
    def image(self) -> Path:
        return self.root / f"boot/vmlinuz-{self.release}"

    def build(self) -> None:
        toolchain.set_up_for_stock_kernels()
        compiler = "-".join(filter(None, ["gcc", self.arch.triple]))
        debian.install({compiler: "", "libelf1": "", "pahole": ""})
        with lock(f"kernel-{self.name}"):
            if not self.root.exists():
                self._unpack()

    def prepare(self, *objects: str) -> None:
        expect(not objects, "headers hold no source to compile")
        self.build()

    def _unpack(self) -> None:
        suite = debian.Suite(self.suite, self.machine.userland, security=self.security_updates)
        (headers,) = suite.dependencies(self.headers, "linux-headers-")
        (common,) = suite.dependencies(headers, "linux-headers-")
        (kbuild,) = suite.dependencies(headers, "linux-kbuild-")
        # Those programs run on this machine.
        host = debian.Suite(self.suite, security=self.security_updates)
        with staged(self.root) as partial:
            suite.extract(partial, headers, common, headers.replace("headers", "image"))
            host.extract(partial, kbuild)
            if self.later_gcc:
                self._add_compiler(host, partial)
            makefile = partial / "usr/src" / headers / "Makefile"
            makefile.write_text(makefile.read_text().replace("/usr/src/", f"{self.root}/usr/src/"))

    def _add_compiler(self, host: debian.Suite, partial: Path) -> None:
        """It and Kbuild's programs run on the libraries of their own release."""
        compiler = (f"{name}-{self.later_gcc}-{self.arch.triple}" for name in ("gcc", "cpp"))
        host.extract(partial, *compiler, *GCC_LIBRARIES.split())
        # It looks for the assembler there.
        (partial / "usr" / self.arch.triple).symlink_to(f"/usr/{self.arch.triple}")
        libraries = self.root / "usr/lib/x86_64-linux-gnu"
        loader = f"{libraries}/ld-linux-x86-64.so.2 --library-path {libraries}"
        for pattern in LATER_PROGRAMS.split():
            for program in list(partial.glob(pattern)):
                real = program.rename(f"{program}.real").name
                place = self.root / program.relative_to(partial).with_name(real)
                write_program(program, f'exec {loader} {place} "$@"')

    def project_variables(self) -> list[str]:
        compiler = self.root / f"usr/bin/{self.arch.triple}-gcc-{self.later_gcc}"
        return [*super().project_variables(), *([f"CC={compiler}"] if self.later_gcc else [])]

    def install_modules(self, root: Path) -> None:
        (installed,) = self.root.glob("**/lib/modules/*")
        files = {
            file.name.partition(".")[0].replace("-", "_"): file
            for file in installed.glob("kernel/**/*.ko*")
        }
        directory = root / "lib/modules" / self.release
        wanted = GUEST_MODULES.split()
        while wanted:
            if file := files.pop(wanted.pop().replace("-", "_"), None):
                copy = directory / file.relative_to(installed)
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(file, copy)
                wanted += re.findall(r"[-\w]+", run("modinfo", "--field=depends", file))
        for name in ("modules.order", "modules.builtin", "modules.builtin.modinfo"):
            shutil.copy(installed / name, directory)
        run("depmod", "-b", root, self.release)


def _stock(
    name: str, flavour: str, arch: architecture.Architecture, suite: str = "bookworm"
) -> StockKernel:
    headers = f"linux-headers-{flavour}"
    return StockKernel(
        f"stock-{name}", sources.oldest, "", llvm=False, arch=arch, headers=headers, suite=suite
    )


DEBIAN_5_10 = _stock("5.10", "amd64", architecture.X86_64, "bullseye")
# As Debian 11 was last released.
DEBIAN_5_10_ARM64 = replace(
    _stock("5.10-arm64", "arm64", architecture.ARM64_MAX, "bullseye"), security_updates=False
)
DEBIAN_6_1 = _stock("6.1", "amd64", architecture.X86_64)
DEBIAN_6_12 = _stock("6.12", "6.12-amd64", architecture.X86_64)
DEBIAN_ARM64 = _stock("arm64", "arm64", architecture.ARM64)
DEBIAN_ARMHF = _stock("armhf", "armmp", architecture.ARMV7)
DEBIAN_6_12_ARM64 = _stock("6.12-arm64", "6.12-arm64", architecture.ARM64)
DEBIAN_6_12_ARMHF = _stock("6.12-armhf", "6.12-armmp", architecture.ARMV7)
# A Cortex-A53 has no pages of 16 KiB. Debian 12's pahole lacks flags that it uses.
DEBIAN_16K = replace(
    _stock("16k", "arm64-16k", architecture.ARM64_MAX, "trixie"),
    variables=("CONFIG_DEBUG_INFO_BTF_MODULES=",),
    later_gcc="14",
)
