# SPDX-License-Identifier: GPL-2.0
"""Tests of `make install`, `make dist` and dkms. Each ends with a boot."""

import os
from pathlib import Path

from . import debian, host, modules
from .guest import Guest
from .kernel import BASE
from .system import CACHE, Word, empty_directory, expect, run


def _scratch_root() -> Path:
    root = CACHE / "scratch/root"
    modules.install_in_tree_modules(BASE, root)
    return root


def _expect_serving(root: Path, codec: str) -> None:
    guest = Guest(BASE, "installed")
    (guest.root / "modules").mkdir()
    run("cp", "--archive", root, guest.root / "modules/installed")
    guest.parameters.append(f"codec={codec}")
    guest.run()


def install_and_uninstall() -> None:
    root = _scratch_root()
    for target, codec in (("install", "rust"), ("uninstall", "c")):
        where = [f"KDIR={BASE.tree}", f"INSTALL_MOD_PATH={root}"]
        run("make", target, *where, cwd=modules.build(BASE))
        _expect_serving(root, codec)
    expect(not list(root.rglob("updates/*")), "uninstall left files behind")


def _with_dkms(project: Path) -> None:
    debian.install({"dkms": "dkms", "fakeroot": "fakeroot"})
    root = _scratch_root()
    run("make", f"KDIR={BASE.tree}", cwd=project)
    run("make", "clean", cwd=project)
    # dkms insists on root even for scratch trees.
    dkms: list[Word] = ["dkms"] if os.geteuid() == 0 else ["fakeroot", "dkms"]
    for option in ("--dkmstree", "--sourcetree"):
        dkms += [option, empty_directory(CACHE / f"scratch/{option.lstrip('-')}")]
    dkms += ["--installtree", root / "lib/modules", "--kernelsourcedir", BASE.tree]
    run(*dkms, "install", project, "-k", BASE.release, "--no-depmod")
    run("depmod", "-b", root, BASE.release)
    _expect_serving(root, "rust")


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
