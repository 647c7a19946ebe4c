# SPDX-License-Identifier: GPL-2.0
"""Tests of how `make` chooses its build, and of the obstacles that it lists."""

import os
import shutil
from collections.abc import Callable
from pathlib import Path

from ..provision import modules, sources
from ..provision.kernel import BASE
from ..system import CACHE, Word, empty_directory, expect, refused, run, write_program
from .make_build import LZO_HEADER, altered_tree
from .module_tree import Environment

SCOMP_HEADER = "include/crypto/internal/scompress.h"
OWN_RUST = "STANDALONE=0"


def _altered_header(name: str, old: str, new: str) -> Path:
    """The base kernel's build tree, on the few files of its source that preflight reads."""
    tree = altered_tree(without="source")
    for file in ("Makefile", LZO_HEADER, SCOMP_HEADER):
        text = (BASE.source / file).read_text()
        expect(file != name or old in text, f"{name} has no '{old}'")
        (tree / "source" / file).parent.mkdir(parents=True, exist_ok=True)
        (tree / "source" / file).write_text(text.replace(old, new) if file == name else text)
    return tree


def _altered_file(name: str, contents: bytes | None) -> Path:
    """The base kernel's build tree, with a file in a subdirectory replaced or removed."""
    directory = Path(name).parent
    tree = altered_tree(without=str(directory))
    (tree / directory).mkdir()
    for entry in (BASE.tree / directory).iterdir():
        if entry != BASE.tree / name:
            (tree / directory / entry.name).symlink_to(entry)
    if contents is not None:
        (tree / name).write_bytes(contents)
    return tree


def _program(name: str, version: str) -> Path:
    return write_program(empty_directory(CACHE / "scratch/programs") / name, f"echo '{version}'")


def _project() -> Path:
    BASE.build()
    return modules.copy_sources(empty_directory(CACHE / "scratch/project"))


def _expect(causes: str, tree: Word, *arguments: str) -> None:
    """One run lists the causes, which `|` separates, each with a fix, and no others."""
    project = _project()
    said = refused("make", f"KDIR={tree}", *arguments, cwd=project)
    *lines, _ = (line for line in said.splitlines() if not line.startswith("Or, "))
    wanted = [words for cause in causes.split("|") for words in (cause, "  Fix: ")]
    right = len(lines) == len(wanted) and all(map(str.__contains__, lines, wanted))
    expect(right, f"expected '{causes}', each with a fix, and got:\n{said}")
    expect(not list(project.rglob("*.o")), "it compiled first")


def obstacles_to_any_build() -> None:
    _expect("there is no directory", "/nonexistent")
    _expect("there is no directory|is not found", "/nonexistent", "RUSTC=/nonexistent")
    _expect("not a kernel's build directory", _project() / "scripts")
    old = empty_directory(CACHE / "scratch/old")
    (old / "Makefile").write_text("VERSION = 5\nPATCHLEVEL = 15\n")
    _expect("Linux 5.15 in", old)
    _expect("neither configured nor built", sources.stable())
    _expect("CONFIG_MODULES is off", altered_tree(unset="MODULES"))
    _expect("is not built", altered_tree(without="Module.symvers"))
    _expect("STANDALONE is 'yes'", BASE.tree, "STANDALONE=yes")
    all_at_once = altered_tree(
        unset="(RUST|CRYPTO_ACOMP2|CC_IS_CLANG|CC_VERSION_TEXT)",
        append='CONFIG_CC_VERSION_TEXT="absent-gcc 1"\n'
        "CONFIG_KMSAN=y\nCONFIG_DEBUG_INFO_BTF_MODULES=y\n",
    )
    causes = "compression API|pahole is not|absent-gcc is not|is rustc 1.80.0|CONFIG_KMSAN"
    _expect(causes, all_at_once, f"RUSTC={_program('rustc', 'rustc 1.80.0')}", "PAHOLE=absent")


def obstacles_to_the_kernels_rust() -> None:
    _expect("CONFIG_RUST is off in", altered_tree(unset="RUST"), OWN_RUST)
    blocked = altered_tree(unset="RUST", append="CONFIG_MODVERSIONS=y\nCONFIG_RANDSTRUCT=y\n")
    _expect("CONFIG_MODVERSIONS blocks it|CONFIG_RANDSTRUCT blocks it", blocked, OWN_RUST)
    _expect("without a Rust toolchain", altered_tree(unset="RUST(_IS_AVAILABLE)?"), OWN_RUST)
    _expect("made: rust/libcore.rmeta", altered_tree(without="rust"), OWN_RUST)
    for name in ("rust/libmacros.so", "scripts/target.json"):
        _expect(f"made: {name}", _altered_file(name, None), OWN_RUST)
    # Its header says arm64, as in headers that were cross-compiled.
    macros = (BASE.tree / "rust/libmacros.so").read_bytes()
    foreign = _altered_file("rust/libmacros.so", macros[:18] + b"\xb7" + macros[19:])
    _expect("rustc cannot load", foreign, OWN_RUST)
    _expect("is rustc 1.90.0", BASE.tree, f"RUSTC={_program('rustc', 'rustc 1.90.0')}", OWN_RUST)
    absent = ("RUSTC=/nonexistent", "BINDGEN=/nonexistent")
    _expect("is not found|is not installed", BASE.tree, *absent, OWN_RUST)
    bindgen = f"BINDGEN={_program('bindgen', 'bindgen 0.60.1')}"
    _expect("0.60.1 is too old", BASE.tree, bindgen, OWN_RUST)
    _expect("too old for lzo-rs", _altered_header(LZO_HEADER, "compress_safe", "other"), OWN_RUST)
    # As in 6.15, and as from 6.16 to 6.17.2.
    for members in ("alloc_ctx)(void);", "alloc_ctx)(void); struct crypto_acomp_streams streams;"):
        tree = _altered_header(SCOMP_HEADER, "alloc_ctx)(struct crypto_scomp *tfm);", members)
        _expect("a layout that the Rust module does not know", tree, OWN_RUST)
    old = 'CONFIG_RUSTC_VERSION_TEXT="rustc 1.84.1"'
    _expect("which is too old", altered_tree(unset="RUSTC_VERSION_TEXT", append=old), OWN_RUST)


def obstacles_to_the_standalone_build() -> None:
    forced = "STANDALONE=1"
    _expect("lacks rust-src", BASE.tree, f"RUSTC={_program('rustc', 'rustc 1.90.0')}", forced)
    _expect("is for x86-64, arm64 and ARMv7", altered_tree(unset="X86_64"), forced)
    # Where the kernel has Rust, either compiler would do.
    _expect("1.85.0 or later|was built with", BASE.tree, "RUSTC=/nonexistent")
    _expect("CFI_ICALL_NORMALIZE_INTEGERS", altered_tree(append="CONFIG_CFI=y\n"), forced)
    unmatched = (
        "CPU_BIG_ENDIAN CFI CFI_CLANG FINEIBT_BHI GCC_PLUGIN_STACKLEAK KSTACK_ERASE KASAN_GENERIC "
        "KASAN_SW_TAGS KCSAN KMSAN ZERO_CALL_USED_REGS AEABI UNWINDER_FRAME_POINTER"
    ).split()
    on = (name for name in [*unmatched, "ARM", "CPU_32v7", "CC_IS_GCC"] if name != "AEABI")
    tree = altered_tree(unset="X86_64", append="".join(f"CONFIG_{name}=y\n" for name in on))
    _expect("|".join(f"CONFIG_{name}" for name in unmatched), tree, forced)


def _choice(tree: Path, environment: Environment) -> list[str]:
    """Whether the build would be standalone, and its rustc."""
    script = ". scripts/common.sh; . scripts/preflight.sh; . scripts/kbuild.sh; preflight; "
    script += 'echo "$standalone $RUSTC"'
    return run("sh", "-euc", script, env={"KDIR": tree, **environment}).split()


def choice_of_build() -> None:
    BASE.build()
    real = str(shutil.which("rustc"))
    cases: tuple[tuple[Callable[[], Path], Environment, str], ...] = (
        (lambda: BASE.tree, {}, "0"),
        (lambda: BASE.tree, {"STANDALONE": "1"}, "1"),
        (lambda: BASE.tree, {"BINDGEN": "/nonexistent"}, "1"),
        (lambda: altered_tree(unset="RUST"), {}, "1"),
        (lambda: _altered_file("rust/libmacros.so", None), {}, "1"),
    )
    for make_tree, environment, wanted in cases:
        chosen = _choice(make_tree(), environment)
        expect(chosen == [wanted, real], f"with {environment}, it chose {chosen}")

    # The kernel's rustc is in rustup, and the default is another.
    rustup = empty_directory(CACHE / "scratch/rustup")
    text = "rustc 1.98.7 (the kernel's)"
    script = f'[ "$1" != --version ] || exec echo "{text}"\nexec {real} "$@"'
    theirs = write_program(rustup / "toolchains/other/bin/rustc", script)
    tree = altered_tree(unset="RUSTC_VERSION_TEXT", append=f'CONFIG_RUSTC_VERSION_TEXT="{text}"')
    chosen = _choice(tree, {"RUSTUP_HOME": rustup})
    expect(chosen == ["0", str(theirs)], f"it did not look in rustup: {chosen}")

    # The first on PATH has no library source.
    path = f"{_program('rustc', 'rustc 1.90.0').parent}:{os.environ['PATH']}"
    chosen = _choice(BASE.tree, {"PATH": path, "STANDALONE": "1"})
    expect(chosen == ["1", real], f"it chose {chosen}")


CHECKS = (
    obstacles_to_any_build,
    obstacles_to_the_kernels_rust,
    obstacles_to_the_standalone_build,
    choice_of_build,
)
