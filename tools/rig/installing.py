# SPDX-License-Identifier: GPL-2.0
"""Tests of `make install`, `make dist` and dkms. Each ends with a boot."""

import os
from pathlib import Path

from . import debian, host, modules
from .guest import Guest
from .kernel import BASE, LIVE, Kernel
from .system import CACHE, Word, empty_directory, expect, run


def _scratch_root(kernel: Kernel) -> Path:
    root = CACHE / "scratch/root"
    modules.install_in_tree_modules(kernel, root)
    return root


def _expect_serving(kernel: Kernel, root: Path, codec: str) -> None:
    guest = Guest(kernel, "installed")
    (guest.root / "modules").mkdir()
    run("cp", "--archive", root, guest.root / "modules/installed")
    guest.parameters.append(f"codec={codec}")
    guest.run()


def install_and_uninstall(kernel: Kernel = BASE) -> None:
    root = _scratch_root(kernel)
    for target, codec in (("install", "rust"), ("uninstall", "c")):
        where = [f"KDIR={kernel.tree}", f"INSTALL_MOD_PATH={root}"]
        run("make", target, *where, cwd=modules.build(kernel))
        _expect_serving(kernel, root, codec)
    expect(not list(root.rglob("updates/*")), "uninstall left files behind")


def _with_dkms(project: Path, kernel: Kernel = BASE) -> None:
    debian.install({"dkms": "dkms", "fakeroot": "fakeroot"})
    root = _scratch_root(kernel)
    run("make", f"KDIR={kernel.tree}", cwd=project)
    run("make", "clean", cwd=project)
    # dkms insists on root even for scratch trees.
    dkms: list[Word] = ["dkms"] if os.geteuid() == 0 else ["fakeroot", "dkms"]
    for option in ("--dkmstree", "--sourcetree"):
        dkms += [option, empty_directory(CACHE / f"scratch/{option.lstrip('-')}")]
    dkms += ["--installtree", root / "lib/modules", "--kernelsourcedir", kernel.tree]
    run(*dkms, "install", project, "-k", kernel.release, "--no-depmod")
    run("depmod", "-b", root, kernel.release)
    _expect_serving(kernel, root, "rust")


def live_patch_installs() -> None:
    install_and_uninstall(LIVE)
    _with_dkms(modules.copy_sources(empty_directory(CACHE / "scratch/project")), LIVE)


def dkms_from_tarball() -> None:
    debian.install({"git": "git"})
    repository = host.snapshot_repository()
    tarball = repository / run("make", "--silent", "dist", cwd=repository).strip()
    unpacked = empty_directory(CACHE / "scratch/unpacked")
    run("tar", "--extract", "--file", tarball, cwd=unpacked)
    _with_dkms(unpacked / tarball.name.removesuffix(".tar.gz"))


def dkms_from_clone() -> None:
    debian.install({"git": "git"})
    clone = empty_directory(CACHE / "scratch/clone")
    run("git", "clone", host.snapshot_repository().as_uri(), clone)
    _with_dkms(clone)
