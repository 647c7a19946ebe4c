# SPDX-License-Identifier: GPL-2.0
"""Tests of how `make` chooses its build, of what it refuses, and of how it explains a failure."""

import shutil
from collections.abc import Callable
from pathlib import Path

from ..provision import sources
from ..provision.kernel import BASE
from ..system import JOBS, Word, expect, refused, run, write_program
from . import trees
from .trees import Environment, altered_tree

OWN_RUST = "STANDALONE=0"


def _rustc(version: str) -> str:
    return f"RUSTC={write_program(trees.scratch('rustc') / 'rustc', f'echo {version}')}"


def _expect(causes: str, tree: Word, *arguments: str, env: Environment | None = None) -> str:
    """One run lists the causes, which `|` separates, each with a fix, and compiles nothing."""
    BASE.build()
    project = trees.fresh_project()
    said = refused("make", f"KDIR={tree}", *arguments, cwd=project, env=env)
    *lines, _ = (line for line in said.splitlines() if not line.startswith("Or, "))
    wanted = [words for cause in causes.split("|") for words in (cause, "  Fix: ")]
    right = len(lines) == len(wanted) and all(map(str.__contains__, lines, wanted))
    expect(right, f"expected '{causes}', each with a fix, and got:\n{said}")
    expect(not list(project.rglob("*.o")), "it compiled first")
    return said


def no_kernel() -> None:
    _expect("there is no directory", "/nonexistent")
    _expect("there is no directory /nonexistent", sources.stable(), "O=/nonexistent")
    _expect("there is no directory|is not found", "/nonexistent", "RUSTC=/nonexistent")
    _expect("not a built kernel's directory", sources.stable())
    _expect("Linux 5.9 in", BASE.tree, "VERSION=5", "PATCHLEVEL=9")
    _expect("STANDALONE is 'yes'", BASE.tree, "STANDALONE=yes")


def failures_are_explained() -> None:
    def without_scomp(**changes: str) -> Path:
        tree = altered_tree(BASE, **changes)
        trees.edit_file(tree, "Module.symvers", r".*\tcrypto_(un)?register_scomp\t.*\n", "")
        return tree

    cases: dict[str, Callable[[], Path]] = {
        "CONFIG_MODULES is off": lambda: altered_tree(unset="MODULES"),
        "has no Module.symvers": lambda: altered_tree(without="Module.symvers"),
        "lacks the crypto compression API": lambda: without_scomp(unset="CRYPTO_ACOMP2"),
        "need: crypto_register_scomp crypto_unregister_scomp\n  Fix: ": lambda: without_scomp(
            append="TRIM_UNUSED_KSYMS=y"
        ),
    }
    for cause, make_tree in cases.items():
        project = trees.fresh_project()
        said = refused("make", f"-j{JOBS}", f"KDIR={make_tree()}", cwd=project)
        expect(cause in said and "\n  Fix: " in said, f"expected '{cause}', and got:\n{said}")
        expect(not list(project.glob("*.ko")), "it left modules")
    env = trees.without_programs("clang.*")
    said = refused("make", f"KDIR={BASE.tree}", cwd=trees.fresh_project(), env=env)
    expect("clang is not installed\n  Fix: " in said, f"it said:\n{said}")


def obstacles_to_the_kernels_rust() -> None:
    _expect("CONFIG_RUST is off in", altered_tree(unset="RUST"), OWN_RUST)
    _expect("lacks the kernel's Rust libraries", altered_tree(without="rust"), OWN_RUST)
    _expect("which is not /", BASE.tree, _rustc("rustc 1.90.0"), OWN_RUST)
    _expect("bindgen is not installed", BASE.tree, "BINDGEN=/nonexistent/bindgen", OWN_RUST)
    old = altered_tree(unset="RUSTC_VERSION_TEXT", append="RUSTC_VERSION_TEXT=rustc 1.84.1")
    _expect("which is too old", old, OWN_RUST)


def falls_back_to_standalone() -> None:
    """The macros' header says arm64, as in headers that were cross-compiled."""
    tree, project = altered_tree(), trees.fresh_project()
    macros = (tree / "rust/libmacros.so").read_bytes()
    trees.replace_file(tree, "rust/libmacros.so", macros[:18] + b"\xb7" + macros[19:])
    cause = "does not compile on the Rust of Linux 6.12: error"
    said = refused("make", f"KDIR={tree}", OWN_RUST, cwd=project)
    expect(cause in said, f"it said:\n{said}")
    said = run("make", f"-j{JOBS}", f"KDIR={tree}", cwd=project)
    expect("Built the standalone" in said and cause in said, f"it said:\n{said}")


def obstacles_to_the_standalone_build() -> None:
    forced = "STANDALONE=1"
    _expect("library, and RUST_LIB_SRC names no copy", BASE.tree, _rustc("rustc 1.90.0"), forced)
    _expect("RUST_LIB_SRC is /nonexistent", BASE.tree, "RUST_LIB_SRC=/nonexistent", forced)
    _expect("says: rustc 1.80.0", BASE.tree, _rustc("rustc 1.80.0"), forced)
    for unset, can_have_rust in (("X86_64", True), ("X86_64|HAVE_RUST", False)):
        said = _expect("is for x86-64, arm64 and ARMv7", altered_tree(unset=unset), forced)
        expect(("use a kernel with CONFIG_RUST" in said) == can_have_rust, f"it said:\n{said}")
    # Where the kernel has Rust, either compiler would do.
    _expect("1.85 or later|was built with", BASE.tree, "RUSTC=/nonexistent")
    _expect("CFI_ICALL_NORMALIZE_INTEGERS", altered_tree(append="CFI=y"), forced)
    unmatched = (
        "CPU_BIG_ENDIAN FINEIBT_BHI GCC_PLUGIN_STACKLEAK KSTACK_ERASE KASAN_GENERIC KASAN_SW_TAGS "
        "KCSAN KMSAN CFI CFI_CLANG ZERO_CALL_USED_REGS UNWINDER_FRAME_POINTER"
    ).split()
    on = "|".join(f"{name}=y" for name in [*unmatched, "ARM", "CPU_32v7", "AEABI", "CC_IS_GCC"])
    tree = altered_tree(unset="X86_64", append=on)
    _expect("|".join(f"CONFIG_{name}" for name in unmatched), tree, forced)


def advice_for_rustup() -> None:
    home = trees.scratch("rustup")
    env = trees.without_programs("rustc.*|rustup") | {"RUSTUP_HOME": home}
    programs = Path(env["PATH"])
    write_program(programs / "rustup", "")
    write_program(programs / "rustc", "echo 'error: no default is configured' >&2; exit 1")
    said = _expect("says: error: no default", BASE.tree, "STANDALONE=1", env=env)
    expect("Fix: rustup toolchain install stable --component rust-src" in said, said)

    toolchain = home / "toolchains/beta"
    script = f'[ "$1" = --version ] && echo rustc 1.90.0 || echo {toolchain}'
    write_program(toolchain / "bin/rustc", script)
    said = _expect("lacks rust-src", BASE.tree, "STANDALONE=1", env=env)
    expect("Fix: rustup component add rust-src --toolchain beta" in said, said)


def _choice(tree: Path, environment: Environment) -> list[str]:
    """Whether the build would start as standalone, and with which rustc."""
    script = ". scripts/build/preflight.sh; preflight; echo $standalone; "
    script += "find_rustc $([ $standalone = 0 ] && echo built_the_kernel || echo suits_standalone)"
    return run("sh", "-euc", script, env={"KDIR": tree, **environment}).split()


def choice_of_build() -> None:
    BASE.build()
    real = str(shutil.which("rustc"))
    cases: tuple[tuple[Callable[[], Path], Environment, str], ...] = (
        (lambda: BASE.tree, {}, "0"),
        (lambda: BASE.tree, {"STANDALONE": "1"}, "1"),
        (lambda: BASE.tree, {"BINDGEN": "/nonexistent"}, "1"),
        (lambda: altered_tree(unset="RUST"), {}, "1"),
        # The first on PATH has no library source.
        (lambda: BASE.tree, trees.with_program("rustc", "echo rustc 1.90.0"), "0"),
    )
    for make_tree, environment, wanted in cases:
        chosen = _choice(make_tree(), environment)
        expect(chosen == [wanted, real], f"with {environment}, it chose {chosen}")
    chosen = _choice(BASE.tree, {**cases[-1][1], "STANDALONE": "1"})
    expect(chosen == ["1", real], f"it chose {chosen}")

    # The kernel's rustc is in rustup, and the default is another.
    rustup, text = trees.scratch("rustup"), "rustc 1.98.7 (of the kernel)"
    theirs = write_program(rustup / "toolchains/other/bin/rustc", f"echo '{text}'")
    tree = altered_tree(unset="RUSTC_VERSION_TEXT", append=f"RUSTC_VERSION_TEXT={text}")
    chosen = _choice(tree, {"RUSTUP_HOME": rustup})
    expect(chosen == ["0", str(theirs)], f"it did not look in rustup: {chosen}")


CHECKS = (
    no_kernel,
    failures_are_explained,
    obstacles_to_the_kernels_rust,
    falls_back_to_standalone,
    obstacles_to_the_standalone_build,
    advice_for_rustup,
    choice_of_build,
)
