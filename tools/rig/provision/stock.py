# SPDX-License-Identifier: GPL-2.0
"""Debian's own binary kernels and their headers, unpacked into the cache."""

import re
import shutil
from dataclasses import dataclass
from pathlib import Path

from ..system import CACHE, expect, lock, run, staged
from . import architecture, debian, sources, toolchain
from .kernel import Kernel

SUITE = "bookworm"
# What the guests load. All of a kernel's modules would not fit in their memory.
GUEST_MODULES = (
    "btrfs crc32c_generic lz4 lzo-rle squashfs virtio_blk virtio_mmio virtio_pci zram zsmalloc"
)


@dataclass(frozen=True)
class StockKernel(Kernel):
    # The package that depends on its latest headers.
    headers: str = ""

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
        compiler = "-".join(filter(None, ["gcc-12", self.arch.triple]))
        debian.install({compiler: "", "libelf1": "", "pahole": ""})
        with lock(f"kernel-{self.name}"):
            if not self.root.exists():
                self._unpack()

    def prepare(self, *objects: str) -> None:
        expect(not objects, "headers hold no source to compile")
        self.build()

    def _unpack(self) -> None:
        suite = debian.Suite(SUITE, self.machine.userland, security=True)
        (headers,) = suite.dependencies(self.headers, "linux-headers-")
        (common,) = suite.dependencies(headers, "linux-headers-")
        (kbuild,) = suite.dependencies(headers, "linux-kbuild-")
        with staged(self.root) as partial:
            suite.extract(partial, headers, common, headers.replace("headers", "image"))
            # Those programs run on this machine.
            debian.Suite(SUITE, security=True).extract(partial, kbuild)
            makefile = partial / "usr/src" / headers / "Makefile"
            makefile.write_text(makefile.read_text().replace("/usr/src/", f"{self.root}/usr/src/"))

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


def _stock(name: str, headers: str, arch: architecture.Architecture) -> StockKernel:
    return StockKernel(name, sources.oldest, "", llvm=False, arch=arch, headers=headers)


DEBIAN_6_1 = _stock("stock-6.1", "linux-headers-amd64", architecture.X86_64)
DEBIAN_6_12 = _stock("stock-6.12", "linux-headers-6.12-amd64", architecture.X86_64)
DEBIAN_ARM64 = _stock("stock-arm64", "linux-headers-arm64", architecture.ARM64)
DEBIAN_ARMHF = _stock("stock-armhf", "linux-headers-armmp", architecture.ARMV7)
