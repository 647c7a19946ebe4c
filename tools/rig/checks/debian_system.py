# SPDX-License-Identifier: GPL-2.0
"""Boots a real Debian system, with systemd and a btrfs root, and runs the manual's recipes."""

import os
import re
import shutil
import textwrap
from pathlib import Path

from ..guests.qemu import Guest
from ..provision import debian, modules, release
from ..provision.kernel import Kernel
from ..system import CACHE, ROOT, TOOLS, Word, empty_directory, expect, lock, run
from . import dkms, make_install

SUITE = "bookworm"
PACKAGES = (
    "btrfs-progs dracut-core initramfs-tools kmod make sudo systemd-sysv systemd-zram-generator "
    "udev xz-utils zstd"
)
# Each recipe's page, and words that only its block of commands has.
RECIPES = {
    "install": ("install", "make install"),
    "uninstall": ("install", "make uninstall"),
    "live-patch": ("install", "modules-load.d"),
    "zram-generator": ("boot", "zram-generator.conf"),
    "zramctl": ("boot", "zramctl"),
    "initramfs-tools": ("boot", "update-initramfs"),
    "dracut": ("boot", "dracut"),
    "sign": ("signing", "sign-file"),
}
SETTINGS = {
    "etc/fstab": "/dev/vda / btrfs compress=lzo 0 0\n",
    "etc/hostname": "localhost\n",
    "etc/hosts": "127.0.0.1 localhost\n",
    # The cache, whose paths the guest shares, may be in /tmp, which a boot would empty.
    "etc/tmpfiles.d/tmp.conf": "d /tmp 1777\n",
    # Small images are quick to make and to boot under emulation.
    "etc/initramfs-tools/conf.d/small": "MODULES=list\nCOMPRESSLEVEL=1\nRESUME=none\n",
    "etc/initramfs-tools/modules": "btrfs\n",
    "etc/dracut.conf.d/small.conf": 'dracutmodules="base kernel-modules rootfs-block udev-rules"\n'
    'hostonly=yes\ndo_strip=no\ncompress="zstd -1"\n',
    "etc/systemd/system/test.service": "[Unit]\nAfter=multi-user.target\n"
    "[Service]\nExecStart=/tests/debian-init\nStandardOutput=tty\nTTYPath=/dev/console\n",
    "etc/systemd/system/multi-user.target.d/test.conf": "[Unit]\nWants=test.service\n",
}
# What `make install` and preflight read, of the build tree and of its source.
BUILD_FILES = (
    ".config Makefile Module.symvers source certs include/config/auto.conf "
    "include/config/kernel.release include/generated/utsrelease.h include/generated/autoconf.h "
    "rust/libcore.rmeta rust/libkernel.rmeta scripts/sign-file"
)
SOURCE_FILES = (
    "Makefile scripts arch/x86/Makefile include/linux/lzo.h include/crypto/internal/scompress.h"
)


def _as_root(*command: Word) -> None:
    run(*([] if os.geteuid() == 0 else ["sudo"]), *command)


def _recipe(page: str, words: str) -> str:
    text = (ROOT / f"Documentation/{page}.rst").read_text()
    blocks = [block for block in re.findall(r"::\n\n((?:    .*\n)+)", text) if words in block]
    expect(len(blocks) == 1, f"{page}.rst has {len(blocks)} blocks of commands with '{words}'")
    # The host has run that one: the guest has no compilers.
    return re.sub(r"(?m)^make KDIR=.*\n", "", textwrap.dedent(blocks[0]))


def _base_system() -> Path:
    tarball = CACHE / f"debian-{SUITE}.tar"
    with lock(tarball.name):
        if not tarball.exists():
            print(f"Installing Debian {SUITE} into the cache; this happens once")
            root, partial = CACHE / "scratch/debootstrap", tarball.with_suffix(".partial")
            _as_root("rm", "-rf", "--one-file-system", root)
            packages = f"--include={','.join(PACKAGES.split())}"
            _as_root("debootstrap", "--variant=minbase", packages, SUITE, root, debian.mirror())
            unneeded = (f"--exclude=./{path}/*" for path in ("var/cache/apt", "var/lib/apt"))
            _as_root("tar", "--create", "--file", partial, "--directory", root, *unneeded, ".")
            _as_root("rm", "-rf", "--one-file-system", root)
            partial.rename(tarball)
    return tarball


class System(Guest):
    """Add files to `root`, and then go through the boots of its script."""

    def __init__(self, kernel: Kernel, script: str) -> None:
        debian.install({"btrfs-progs": "mkfs.btrfs", "debootstrap": "debootstrap"})
        super().__init__(kernel, script, cpus=1, memory=256)
        self._add_kernel()
        self.add_project("lzo-rs", modules.build(kernel))
        shutil.copytree(TOOLS / "guest", self.root / "tests")
        recipes = {f"recipes/{name}": _recipe(*where) for name, where in RECIPES.items()}
        for name, text in (SETTINGS | recipes).items():
            self._place(name).write_text(text)

    def _place(self, name: Word) -> Path:
        path = self.root / str(name).lstrip("/")
        path.parent.mkdir(parents=True, exist_ok=True)
        return path

    def add_project(self, name: str, built: Path) -> None:
        """At the host's path, which Kbuild has recorded."""
        shutil.copytree(built, self._place(built))
        self._place(f"root/{name}").symlink_to(built)

    def _add_kernel(self) -> None:
        kernel = self.kernel
        directory = modules.install_in_tree_modules(kernel, self.root / "usr")
        # At the host's paths, which the modules were built for.
        tree = kernel.tree.resolve()
        for link in (directory / "build", self._place("path/to/build")):
            link.symlink_to(tree)
        for home, files in ((tree, BUILD_FILES), (kernel.source.resolve(), SOURCE_FILES)):
            self._place(home).mkdir()
            run("cp", "--archive", "--parents", *files.split(), self._place(home), cwd=home)
        for name in ("config", f"boot/config-{kernel.release}"):
            shutil.copy(tree / ".config", self._place(name))
        shutil.copy(kernel.image, self._place(f"boot/vmlinuz-{kernel.release}"))

    def _make_disk(self) -> None:
        root, disk = CACHE / "scratch/debian", self.add_disk(2048)
        _as_root("rm", "-rf", "--one-file-system", root)
        root.mkdir(parents=True)
        _as_root("tar", "--extract", "--file", _base_system(), "--directory", root)
        _as_root("cp", "--archive", "--no-preserve=ownership", f"{self.root}/.", root)
        _as_root("chroot", root, "sh", "-e", "/recipes/zram-generator")
        _as_root("chroot", root, "update-initramfs", "-c", "-k", self.kernel.release)
        _as_root("mkfs.btrfs", "--rootdir", root, disk)
        _as_root("rm", "-rf", "--one-file-system", root)

    def _initramfs(self) -> Path:
        """As a boot loader does, takes it from the root filesystem."""
        directory = empty_directory(self.home / "loader")
        name = f"initrd.img-{self.kernel.release}"
        run("btrfs", "restore", "--path-regex", f"^/(|boot(|/{name}))$", self.disks[0], directory)
        return directory / "boot" / name

    def go_through(self, *boots: str) -> None:
        """Each is what that boot adds to the kernel's command line."""
        self._make_disk()
        fixed = [*self.parameters, "root=/dev/vda", "rootflags=compress=lzo", "rw"]
        fixed += ["systemd.mask=getty.target", "systemd.mask=serial-getty@ttyS0.service"]
        # A slow host must not time units out, nor the shutdown push a failure out of the report.
        fixed += ["systemd.default_timeout_start_sec=600", "systemd.log_level=warning"]
        for number, parameters in enumerate(boots, start=1):
            self.log = self.home / f"console-{number}.log"
            self.parameters = [*fixed, f"round={number}", parameters]
            self.run(timeout=1200)


def upgrade_and_uninstall(kernel: Kernel) -> None:
    system = System(kernel, "debian-upgrade")
    system.add_project("first-release", release.build_first(kernel))
    for name in ("etc/kernel", "usr/lib/dkms", "usr/sbin", "var/lib/dkms"):
        shutil.copytree(dkms.unpacked(SUITE) / name, system.root / name)
    system.go_through("", "", "", "")


def enforced_signatures(kernel: Kernel) -> None:
    system = System(kernel, "debian-signing")
    make_install.new_key(empty_directory(system.root / "root/untrusted"))
    trusted = empty_directory(system.root / "root/trusted")
    shutil.copy(kernel.tree / "certs/signing_key.pem", trusted / "key.pem")
    shutil.copy(kernel.tree / "certs/signing_key.x509", trusted / "certificate.der")
    system.go_through("module.sig_enforce=1", "lockdown=integrity")


def live_patch_at_boot(kernel: Kernel) -> None:
    System(kernel, "debian-live").go_through("", "")
