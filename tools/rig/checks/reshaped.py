# SPDX-License-Identifier: GPL-2.0
"""Wherever an empty C module builds and installs, so does lzo-rs.

Debian's headers are reshaped as other distributions ship theirs.
"""

import fcntl
import os
import re
import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from ..provision import modules
from ..provision.kernel import BASE, Kernel
from ..provision.stock import DEBIAN_6_1, DEBIAN_6_12
from ..system import CACHE, JOBS, Word, expect, refused, run
from . import trees
from .trees import Environment

EMPTY_MODULE = '#include <linux/module.h>\nMODULE_LICENSE("GPL");\nMODULE_DESCRIPTION("Empty");\n'
VENDOR_GCC = "x86_64-none-linux-gnu-gcc"


def _both(
    tree: Path, kernel: Kernel, *arguments: str, control: str = "", env: Environment | None = None
) -> str:
    """Builds and installs the control, and then lzo-rs. Returns what that said."""
    empty = trees.scratch("reshaped-control")
    (empty / "empty.c").write_text(EMPTY_MODULE)
    (empty / "Kbuild").write_text("obj-m += empty.o\n")
    for goal in ("modules", "modules_install"):
        where: list[Word] = ["-C", tree, f"M={empty}", f"INSTALL_MOD_PATH={empty}/root"]
        run("make", *where, *arguments, *control.split(), goal, env=env)
    expect(list(empty.glob("root/**/empty.ko*")), "the control was not installed")

    root = trees.scratch("reshaped-root")
    variables = [f"KDIR={tree}", f"INSTALL_MOD_PATH={root}", *arguments]
    said = run("make", f"-j{JOBS}", "install", *variables, cwd=_project(), env=env)
    installed = root / f"lib/modules/{kernel.release}/updates/lzo_rs.ko"
    expect(installed.exists(), f"{installed} is missing:\n{said}")
    modules.expect_no_warnings(said.replace("warning: the compiler differs", ""), _project())
    return said


def _project() -> Path:
    return modules.copy_sources(CACHE / "modules/reshaped")


def _debian(*, without: str = "", unset: str = "", append: str = "") -> Path:
    return trees.altered_tree(DEBIAN_6_1, without=without, unset=unset, append=append)


def relative_include() -> None:
    """As SUSE ships them."""
    tree = _debian()
    relative = os.path.relpath(DEBIAN_6_1.source, tree)
    trees.replace_file(tree, "Makefile", f"include {relative}/Makefile\n".encode())
    expect(not (tree / "source").exists(), "it has a link to the source")
    _both(tree, DEBIAN_6_1)


def no_dot_config() -> None:
    """As from `make bindeb-pkg`."""
    _both(_debian(without=".config"), DEBIAN_6_1)


def vendor_compiler() -> None:
    banner = f"{VENDOR_GCC} (Vendor) 10.3.1"
    settings = f"CC_VERSION_TEXT={banner}|GCC_VERSION=100301"
    tree = _debian(unset="CC_VERSION_TEXT|GCC_VERSION", append=settings)
    said = _both(tree, DEBIAN_6_1)
    expect(f"Note: the kernel was built with {banner}" in said, f"it gave no note:\n{said}")

    script = f'[ "$1" != --version ] || exec echo "{banner}"\nexec gcc "$@"'
    choice = ". scripts/build/preflight.sh; ask_kbuild; choose_compiler; echo $cc"
    chosen = run("sh", "-euc", choice, env={"KDIR": tree, **trees.with_program(VENDOR_GCC, script)})
    expect(chosen.strip() == VENDOR_GCC, f"with the vendor's installed, it chose {chosen}")

    plain = run("gcc", "--version").splitlines()[0]
    for banner, wanted in ((plain, "gcc"), ("gcc (Older) 12.1.0", "gcc-12")):
        tree = _debian(unset="CC_VERSION_TEXT", append=f"CC_VERSION_TEXT={banner}")
        chosen = run("sh", "-euc", choice, env={"KDIR": tree})
        expect(chosen.strip() == wanted, f"for {banner} it chose {chosen}")


def configured_anew() -> None:
    """As Armbian's are, on a machine with other tools."""
    tools = "RUSTC_VERSION=106300|CC_HAS_SOMETHING_NEW=y"
    tree = trees.altered_tree(unset="RUSTC_VERSION|RUST_IS_AVAILABLE", append=tools)
    _both(tree, BASE, "STANDALONE=1", control="LLVM=1")


def random_structures() -> None:
    """Then a structure of function pointers takes only initialisers with designators."""
    flags = "KCFLAGS=-DRANDSTRUCT -frandomize-layout-seed=1"
    tree = trees.altered_tree()
    header = b'#define RANDSTRUCT_HASHED_SEED "1"\n'
    trees.replace_file(tree, "include/generated/randstruct_hash.h", header)
    _both(tree, BASE, "STANDALONE=1", flags, control="LLVM=1")


def clang_without_lld() -> None:
    BASE.build()
    env = trees.without_programs(r"(ld\.)?lld.*|llvm-.*")
    said = _both(BASE.tree, BASE, control="CC=clang", env=env)
    expect("this build uses GNU's" in said, f"it gave no note:\n{said}")


def cleared_registers_and_no_xz() -> None:
    """The first is as Ubuntu has it. Without xz the control needs help, and lzo-rs must not."""
    tree = trees.altered_tree(DEBIAN_6_12, append="ZERO_CALL_USED_REGS=y")
    config = DEBIAN_6_12.config()
    expect("CALL_PADDING" in config and "MODULE_COMPRESS_XZ" in config, "the options are off")
    trees.replace_file(tree, ".config", None)
    env = trees.without_programs("xz")
    said = _both(tree, DEBIAN_6_12, control="CONFIG_MODULE_COMPRESS_XZ=", env=env)
    expect("CSV" not in said, f"it said:\n{said}")


def damaged_core_cache() -> None:
    """Its path is relative, too."""
    tree, project = _debian(), _project()
    cache = project / "cache"
    shutil.rmtree(cache, ignore_errors=True)
    for damage in (lambda file: file.write_bytes(file.read_bytes()[:1000]), Path.unlink, None):
        (project / "lzo_rs/standalone/codec.o").unlink(missing_ok=True)
        said = run("make", f"KDIR={tree}", "LZO_RS_CORE_CACHE=cache", cwd=project)
        expect("core, once" in said, f"it did not compile `core` anew:\n{said}")
        (core,) = cache.glob("*/libcore.rmeta")
        if damage:
            damage(core)
    expect(not (tree / "cache").exists(), "it wrote among the headers")


def two_makes() -> None:
    """For two kernels. The one that ends last leaves its own modules, whole."""
    project, kernels = _project(), (BASE, DEBIAN_6_1)
    BASE.build()
    # Of two that start at one instant, the loser would wait without a word.
    lock = os.open(project, os.O_RDONLY)
    fcntl.flock(lock, fcntl.LOCK_EX)
    with ThreadPoolExecutor() as pool:
        makes = pool.map(lambda each: run("make", f"KDIR={each.tree}", cwd=project), kernels)
        time.sleep(2)
        os.close(lock)
        said = list(makes)
    expect("Waiting for" in "".join(said), f"neither waited:\n{said}")
    left = {
        module.stem: run("modinfo", "--field=vermagic", module).split()[0]
        for module in project.glob("*.ko")
    }
    whole = (
        dict.fromkeys(("lzo_rs", "lzo_rs_live", "lzo_compress", "lzo_decompress"), BASE.release),
        dict.fromkeys(("lzo_rs", "lzo_rs_live"), DEBIAN_6_1.release),
    )
    expect(left in whole, f"they left {left}")


def objtool_must_run() -> None:
    tree, objtool = _debian(), "tools/objtool/objtool"
    script = (
        f'#!/bin/sh\ncase "$*" in *codec.o) exit ;; esac\nexec {DEBIAN_6_1.tree}/{objtool} "$@"'
    )
    trees.replace_file(tree, objtool, script.encode())
    (tree / objtool).chmod(0o755)
    project = trees.fresh_project("reshaped-project")
    said = refused("make", f"-j{JOBS}", f"KDIR={tree}", cwd=project)
    expect("objtool has not added .orc_unwind_ip" in said, f"it said:\n{said}")
    expect(not list(project.glob("*.ko")), "it left modules")


def only_a_checked_cause_is_named() -> None:
    """The compiler is not the kernel's own, which is worth a note, and is not what fails."""
    tree = _debian(unset="CC_VERSION_TEXT", append=f"CC_VERSION_TEXT={VENDOR_GCC} (Vendor) 10.3.1")
    objtool, project = "tools/objtool/objtool", trees.fresh_project("reshaped-project")
    said = refused("make", f"KDIR={tree}", "KCFLAGS=-fno-such-option", cwd=project)
    causes = re.findall(r"(?m)^lzo-rs: (.*)", said)
    expect(causes == ["the build failed; the messages above say where"], f"it said:\n{said}")

    # Its header says arm64, as in headers that were cross-compiled.
    program = (tree / objtool).read_bytes()
    trees.replace_file(tree, objtool, program[:18] + b"\xb7" + program[19:])
    (tree / objtool).chmod(0o755)
    said = refused("make", f"KDIR={tree}", cwd=project)
    causes = re.findall(r"(?m)^lzo-rs: (.*)", said)
    wanted = f"{tree}/{objtool}, one of Kbuild's own programs, does not run on this machine"
    expect(causes == [wanted], f"it said:\n{said}")


def live_patch_without_replace() -> None:
    tree = _debian()
    source = trees.linked(DEBIAN_6_1.source, trees.scratch("reshaped-source"))
    # Kbuild goes by the real path of this file.
    trees.replace_file(source, "Makefile", (DEBIAN_6_1.source / "Makefile").read_bytes())
    trees.edit_file(source, "include/linux/livepatch.h", "bool replace;", "int replace_set;")
    trees.replace_file(tree, "Makefile", f"include {source}/Makefile\n".encode())
    said = _both(tree, DEBIAN_6_1)
    expect("cannot redirect on this kernel: struct klp_patch" in said, f"it said:\n{said}")
    fields = run("modinfo", _project() / "lzo_rs_live.ko")
    expect("obstacle:" in fields and "livepatch:" not in fields, f"it built this:\n{fields}")


CHECKS = (
    relative_include,
    no_dot_config,
    vendor_compiler,
    configured_anew,
    random_structures,
    clang_without_lld,
    cleared_registers_and_no_xz,
    damaged_core_cache,
    two_makes,
    objtool_must_run,
    only_a_checked_cause_is_named,
    live_patch_without_replace,
)
