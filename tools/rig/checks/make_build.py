# SPDX-License-Identifier: GPL-2.0
"""Tests of `make KDIR=` and `make in-tree`: what they say, and what they refuse."""

import os
import re
import shutil
from pathlib import Path

from ..provision import debian
from ..provision.kernel import BASE, LIVE, Kernel
from ..system import CACHE, JOBS, ROOT, Word, empty_directory, expect, refused, run
from . import trees
from .trees import altered_tree

PATCHED_FILES = ("lib/Kconfig", "lib/Makefile")
LZO_HEADER = "include/linux/lzo.h"


def differing_crcs() -> None:
    tree, project = altered_tree(), trees.fresh_project()
    trees.edit_file(tree, "Module.symvers", r"0x\w+(?=\tlzo1x_1_compress\t)", "0x12345678")
    said = run("make", f"KDIR={tree}", cwd=project)
    expect("differ from the kernel's for lzo1x_1_compress\n" in said, f"it said:\n{said}")
    left = {module.stem for module in project.glob("*.ko")}
    expect(left == {"lzo_rs", "lzo_rs_live"}, f"it left {left}")


def _expect_report(tree: Word, project: Path, words: str, *steps: str) -> None:
    said = run("make", f"-j{JOBS}", f"KDIR={tree}", cwd=project)
    ending = "".join(f"  sudo {step}\n" for step in steps) + "  make status\n"
    right = words in said and said.endswith(f":\n{ending}")
    expect(right, f"expected '{words}' and {steps}, and got:\n{said}")


def report_without_a_means() -> None:
    hooks = "LIVEPATCH|DYNAMIC_FTRACE_WITH_.*"
    tree = altered_tree(BASE, unset=f"{hooks}|KPROBES")
    steps = (f"insmod lzo_{name}.ko" for name in ("rs", "compress", "decompress"))
    _expect_report(tree, trees.fresh_project(), "this kernel: it needs CONFIG_KPROBES", *steps)
    tree = altered_tree(LIVE, unset="LIVEPATCH|TASKS_RCU", append="PREEMPTION=y")
    _expect_report(tree, trees.fresh_project(), "without CONFIG_TASKS_RCU", "insmod lzo_rs.ko")


def one_kernel_after_another(other: Kernel) -> None:
    """Relative paths, no compiler given, and no cleaning between."""
    project = trees.fresh_project()
    for kernel in (BASE, other):
        kernel.build()
        run("make", f"KDIR={os.path.relpath(kernel.tree, project)}", cwd=project)
        version = run("modinfo", "--field=vermagic", project / "lzo_rs.ko").split()[0]
        expect(version == kernel.release, f"the module is for {version}")
    modular = other.config()["LZO_DECOMPRESS"] == "m"
    expect((project / "lzo_decompress.ko").exists() == modular, "a stale stand-in remains")


def _contents(tree: Path) -> dict[Path, bytes]:
    return {path: path.read_bytes() if path.is_file() else b"" for path in tree.rglob("*")}


def _small_source(kernel: Kernel) -> Path:
    """The few files of the kernel's source that `make in-tree` looks at."""
    debian.install({"patch": "patch"})
    tree = empty_directory(CACHE / "scratch/linux")
    for name in ("Makefile", "init/Kconfig", LZO_HEADER, "lib/lzo/Makefile", *PATCHED_FILES):
        (tree / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(kernel.original() / name, tree / name)
    return tree


def in_tree(kernel: Kernel) -> None:
    tree = _small_source(kernel)
    original, where = _contents(tree), f"KSRC={tree}"

    run("make", "in-tree", where)
    for suffix in ("o", "dwo", "gcno"):
        (tree / f"lib/lzo-rs/lzo_rs/report.{suffix}").write_text("built in place")
    hidden = [file.name for file in tree.glob("lib/lzo-rs/**/.*")]
    expect(hidden == [".kunitconfig"], f"the kernel's .gitignore would drop one of {hidden}")
    patched = _contents(tree)
    expect(b"LZO_RUST" in patched[tree / "lib/Kconfig"], "the option is missing")
    run("make", "in-tree", where)
    expect(_contents(tree) == patched, "a second run changed the tree")
    for file in ROOT.glob("lzo_rs_core/**/*.rs"):
        copy = tree / "lib/lzo-rs" / file.relative_to(ROOT)
        expect(patched.get(copy) == file.read_bytes(), f"{copy} is not a copy of {file}")
    for file in (tree / "lib/lzo-rs/lzo_rs_core.rs", tree / "lib/lzo-rs/lzo_rs/mine.c"):
        file.write_text("a user's work")
        for target in ("in-tree", "in-tree-undo"):
            said = refused("make", target, where)
            expect(file.name in said and "nothing was changed" in said, f"it said:\n{said}")
            expect(_contents(tree) == patched | {file: b"a user's work"}, "it changed the tree")
        file.unlink()
        if file in patched:
            file.write_bytes(patched[file])
    for _ in range(2):
        run("make", "in-tree-undo", where)
        expect(_contents(tree) == original, "undoing did not restore the tree")

    makefile = tree / "lib/Makefile"
    makefile.write_text(makefile.read_text().replace("+= lzo/", "+= lzo/ other/"))
    unfit = _contents(tree)
    expect("nothing was changed" in refused("make", "in-tree", where), "it did not explain")
    expect(_contents(tree) == unfit, "it changed a tree that it cannot patch")
    expect("not a kernel source" in refused("make", "in-tree", "KSRC=/"), "it did not explain")


def in_tree_needs_recent_rustc() -> None:
    """Asks Kconfig itself."""
    BASE.build()
    tree = _small_source(BASE)
    run("make", "in-tree", f"KSRC={tree}")
    option = re.findall(r"(?s)config LZO_RUST\n.*?(?=\nconfig)", (tree / "lib/Kconfig").read_text())
    for version, offered in ((108401, False), (108500, True)):
        given = f"config RUST\n\tdef_bool y\nconfig RUSTC_VERSION\n\tint\n\tdefault {version}\n"
        (tree / "Kconfig").write_text(f"{given}config LZO_DECOMPRESS\n\tdef_bool y\n{option[0]}")
        run(BASE.tree / "scripts/kconfig/conf", "--allyesconfig", "Kconfig", cwd=tree)
        on = "CONFIG_LZO_RUST=y" in (tree / ".config").read_text()
        expect(on == offered, f"with rustc {version}, the option is {'on' if on else 'off'}")


CHECKS = (differing_crcs, report_without_a_means, in_tree_needs_recent_rustc)
