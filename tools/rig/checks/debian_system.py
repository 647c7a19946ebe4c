# SPDX-License-Identifier: GPL-2.0
"""The manual's recipes on a Debian system, with a kernel that was built for Rust."""

import shutil
from pathlib import Path

from ..guests.debian_system import System
from ..provision import modules, release
from ..provision.kernel import Kernel
from ..system import empty_directory, run
from . import dkms, make_install

# What `make install` and preflight read, of the build tree and of its source.
BUILD_FILES = (
    ".config Makefile Module.symvers source certs include/config/auto.conf "
    "include/config/kernel.release include/generated/utsrelease.h include/generated/autoconf.h "
    "rust/libcore.rmeta rust/libkernel.rmeta scripts/sign-file"
)
SOURCE_FILES = (
    "Makefile scripts arch/x86/Makefile include/linux/lzo.h include/crypto/internal/scompress.h"
)


def _add_project(system: System, name: str, built: Path) -> None:
    """At the host's path, which Kbuild has recorded."""
    shutil.copytree(built, system.place(built))
    system.place(f"root/{name}").symlink_to(built)


def _system(kernel: Kernel, script: str) -> System:
    kernel.build()
    system = System(kernel, script)
    directory = modules.install_in_tree_modules(kernel, system.root / "usr")
    # At the host's paths, which the modules were built for.
    tree = kernel.tree.resolve()
    for link in (directory / "build", system.place("path/to/build")):
        link.symlink_to(tree)
    for home, files in ((tree, BUILD_FILES), (kernel.source.resolve(), SOURCE_FILES)):
        system.place(home).mkdir()
        run("cp", "--archive", "--parents", *files.split(), system.place(home), cwd=home)
    for name in ("config", f"boot/config-{kernel.release}"):
        shutil.copy(tree / ".config", system.place(name))
    shutil.copy(kernel.image, system.place(f"boot/vmlinuz-{kernel.release}"))
    _add_project(system, "lzo-rs", modules.build(kernel))
    return system


def _go_through(system: System, *boots: str) -> None:
    system.make_disk(f"sh -e /recipes/zram-generator; update-initramfs -c -k {system.release}")
    system.go_through(*boots)


def upgrade_and_uninstall(kernel: Kernel) -> None:
    system = _system(kernel, "debian/upgrade")
    _add_project(system, "first-release", release.build_first(kernel))
    for name in ("etc/kernel", "usr/lib/dkms", "usr/sbin", "var/lib/dkms"):
        shutil.copytree(dkms.unpacked(system.suite) / name, system.root / name)
    _go_through(system, "", "", "", "")


def enforced_signatures(kernel: Kernel) -> None:
    system = _system(kernel, "debian/signing")
    make_install.new_key(empty_directory(system.root / "root/untrusted"))
    trusted = empty_directory(system.root / "root/trusted")
    shutil.copy(kernel.tree / "certs/signing_key.pem", trusted / "key.pem")
    shutil.copy(kernel.tree / "certs/signing_key.x509", trusted / "certificate.der")
    _go_through(system, "module.sig_enforce=1", "lockdown=integrity")
