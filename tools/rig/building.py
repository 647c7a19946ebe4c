# SPDX-License-Identifier: GPL-2.0
"""Tests of `make KDIR=` and `make in-tree`: what they say, and what they refuse."""

import os
import re
import shutil
from pathlib import Path

from . import debian, modules, sources
from .kernel import BASE, LIVE, MIXED, Kernel
from .system import CACHE, Word, empty_directory, expect, refused, run

PATCHED_FILES = ("lib/Kconfig", "lib/Makefile")


def _altered_tree(*, without: str = "", unset: str = "") -> Path:
    """The base kernel's build tree, less one of its entries or options."""
    tree = empty_directory(CACHE / "scratch/altered")
    for entry in BASE.tree.iterdir():
        if entry.name not in (without, ".config"):
            (tree / entry.name).symlink_to(entry)
    config = (BASE.tree / ".config").read_text()
    (tree / ".config").write_text(re.sub(rf"(?m)^CONFIG_{unset}=.*\n", "", config))
    return tree


def _program(name: str, version: str) -> Path:
    path = empty_directory(CACHE / "scratch/programs") / name
    path.write_text(f"#!/bin/sh\necho '{version}'\n")
    path.chmod(0o755)
    return path


def preflight() -> None:
    BASE.build()
    project = modules.copy_sources(empty_directory(CACHE / "scratch/project"))

    def check(cause: str, tree: Word, *arguments: str) -> None:
        lines = refused("make", f"KDIR={tree}", *arguments, cwd=project).splitlines()
        explained = len(lines) == 3 and cause in lines[0] and lines[1].startswith("  Fix: ")
        expect(explained, f"expected '{cause}' and a fix, and got:\n" + "\n".join(lines))
        expect(not list(project.rglob("*.o")), "it compiled first")

    check("there is no directory", "/nonexistent")
    check("not a kernel's build directory", project / "scripts")
    old = empty_directory(CACHE / "scratch/old")
    (old / "Makefile").write_text("VERSION = 6\nPATCHLEVEL = 6\n")
    check("Linux 6.6 in", old)
    check("neither configured nor built", sources.stable())
    check("CONFIG_RUST is off", _altered_tree(unset="RUST"))
    check("CONFIG_MODULES is off", _altered_tree(unset="MODULES"))
    check("crypto compression API", _altered_tree(unset="CRYPTO_ACOMP2"))
    check("is not built", _altered_tree(without="Module.symvers"))
    check("has no rust/libcore.rmeta", _altered_tree(without="rust"))
    check("is rustc 1.80.0", BASE.tree, f"RUSTC={_program('rustc', 'rustc 1.80.0')}")
    check("is not found", BASE.tree, "RUSTC=/nonexistent")
    check("is not installed", BASE.tree, "BINDGEN=/nonexistent")
    check("0.60.1 is too old", BASE.tree, f"BINDGEN={_program('bindgen', 'bindgen 0.60.1')}")


def _report(kernel: Kernel, project: Path) -> str:
    kernel.build()
    output = run("make", f"KDIR={os.path.relpath(kernel.tree, project)}", cwd=project)
    return re.sub(" +", " ", output)


def _expect_report(said: str, *rows: str, ending: str) -> None:
    for row in rows:
        expect(row in said, f"expected '{row}' in:\n{said}")
    expect(said.endswith(ending), f"expected '{ending}' to end:\n{said}")


def report() -> None:
    _expect_report(
        _report(BASE, modules.build(BASE)),
        "zram Rust (stand-in) Rust (stand-in)",
        "zswap Rust (crypto API)",
        ending=f"stand-ins:\n sudo make install KDIR={BASE.tree}\n sudo modprobe lzo_rs\n"
        " make status\n",
    )
    expect(not (modules.build(BASE) / "lzo_rs_live.ko").exists(), "it built a needless live patch")
    _expect_report(
        _report(LIVE, modules.build(LIVE)),
        "zram Rust (live patch) Rust (live patch)",
        "initramfs - C",
        ending="live patch:\n sudo insmod lzo_rs.ko\n sudo insmod lzo_rs_live.ko\n make status\n",
    )


def report_without_live_patching(kernel: Kernel) -> None:
    _expect_report(
        _report(kernel, modules.build(kernel)),
        "zram C (LZO_COMPRESS=y) C (LZO_DECOMPRESS=y)",
        "RD_LZO CRYPTO_LZO",
        f"make in-tree KSRC={kernel.source}",
        ending="olddefconfig all\n",
    )


def one_kernel_after_another(other: Kernel) -> None:
    """Relative paths, no compiler given, and no cleaning between."""
    project = modules.copy_sources(empty_directory(CACHE / "scratch/project"))
    for kernel in (BASE, other):
        said = _report(kernel, project)
        version = run("modinfo", "--field=vermagic", project / "lzo_rs.ko").split()[0]
        expect(version == kernel.release, f"the module is for {version}")
    if other is MIXED:
        expect(not (project / "lzo_decompress.ko").exists(), "a stale stand-in remains")
        _expect_report(said, "zram Rust (stand-in) Rust (live patch)", ending="make status\n")


def _contents(tree: Path) -> dict[Path, bytes]:
    return {path: path.read_bytes() if path.is_file() else b"" for path in tree.rglob("*")}


def in_tree(kernel: Kernel) -> None:
    """On the few files of the kernel's source that the command looks at."""
    debian.install({"patch": "patch"})
    tree = empty_directory(CACHE / "scratch/linux")
    for name in ("Makefile", "include/linux/lzo.h", "lib/lzo/Makefile", *PATCHED_FILES):
        (tree / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(kernel.original() / name, tree / name)
    original, where = _contents(tree), f"KSRC={tree}"

    run("make", "in-tree", where)
    patched = _contents(tree)
    expect(b"LZO_RUST" in patched[tree / "lib/Kconfig"], "the option is missing")
    run("make", "in-tree", where)
    expect(_contents(tree) == patched, "a second run changed the tree")
    for _ in range(2):
        run("make", "in-tree-undo", where)
        expect(_contents(tree) == original, "undoing did not restore the tree")

    makefile = tree / "lib/Makefile"
    makefile.write_text(makefile.read_text().replace("+= lzo/", "+= lzo/ other/"))
    unfit = _contents(tree)
    expect("nothing was changed" in refused("make", "in-tree", where), "it did not explain")
    expect(_contents(tree) == unfit, "it changed a tree that it cannot patch")
    expect("not a kernel source" in refused("make", "in-tree", "KSRC=/"), "it did not explain")
