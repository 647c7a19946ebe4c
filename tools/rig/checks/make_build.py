# SPDX-License-Identifier: GPL-2.0
"""Tests of `make KDIR=` and `make in-tree`: what they say, and what they refuse."""

import os
import re
import shutil
from itertools import product
from pathlib import Path

from ..provision import debian, modules, release
from ..provision.kernel import BASE, LIVE, MIXED, Kernel
from ..system import CACHE, empty_directory, expect, refused, run
from . import trees
from .trees import altered_tree

PATCHED_FILES = ("lib/Kconfig", "lib/Makefile")
LZO_HEADER = "include/linux/lzo.h"


def differing_crcs() -> None:
    tree, project = altered_tree(), trees.fresh_project()
    trees.edit_file(tree, "Module.symvers", r"0x\w+(?=\tlzo1x_1_compress\t)", "0x12345678")
    said = refused("make", f"KDIR={tree}", cwd=project)
    expect("differ from the kernel's for lzo1x_1_compress\n  Fix: " in said, f"it said:\n{said}")
    left = {module.name for module in project.glob("*.ko")}
    expect(left == {"lzo_rs.ko"}, f"it left {left}")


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
        ending="built-in C:\n sudo insmod lzo_rs.ko\n sudo insmod lzo_rs_live.ko\n make status\n",
    )


def report_without_a_means() -> None:
    hooks = "LIVEPATCH|DYNAMIC_FTRACE_WITH_.*"
    for unset, append, reason in (
        (f"{hooks}|KPROBES", "", "it needs CONFIG_KPROBES or CONFIG_FUNCTION_TRACER"),
        ("LIVEPATCH|TASKS_RCU", "PREEMPTION=y", "without CONFIG_TASKS_RCU"),
    ):
        tree = altered_tree(LIVE, unset=unset, append=append)
        said = run("make", f"KDIR={tree}", cwd=trees.fresh_project())
        _expect_report(
            re.sub(" +", " ", said),
            "zram C (LZO_COMPRESS=y) C (LZO_DECOMPRESS=y)",
            f"lzo_rs_live.ko is not built: {reason}",
            f"make in-tree KSRC={LIVE.source}",
            ending="olddefconfig all\n",
        )


def one_kernel_after_another(other: Kernel) -> None:
    """Relative paths, no compiler given, and no cleaning between."""
    project = trees.fresh_project()
    for kernel in (BASE, other):
        said = _report(kernel, project)
        version = run("modinfo", "--field=vermagic", project / "lzo_rs.ko").split()[0]
        expect(version == kernel.release, f"the module is for {version}")
    if other is MIXED:
        expect(not (project / "lzo_decompress.ko").exists(), "a stale stand-in remains")
        _expect_report(said, "zram Rust (stand-in) Rust (live patch)", ending="make status\n")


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
    (tree / "lib/lzo-rs/lzo_rs/report.o").write_text("built in place")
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


def in_tree_upgrade(kernel: Kernel = BASE) -> None:
    tree = _small_source(kernel)
    where, wanted = f"KSRC={tree}", {"in-tree-undo": _contents(tree)}
    run("make", "in-tree", where)
    wanted["in-tree"] = _contents(tree)
    for commit, (target, contents) in product(release.ALL, wanted.items()):
        _small_source(kernel)
        run("make", "in-tree", where, cwd=release.source(commit))
        run("make", target, where)
        expect(_contents(tree) == contents, f"'make {target}' left some of {commit}")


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


CHECKS = (report,)
SLOW_CHECKS = (
    differing_crcs,
    report_without_a_means,
    in_tree_upgrade,
    in_tree_needs_recent_rustc,
)
