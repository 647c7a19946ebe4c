# SPDX-License-Identifier: GPL-2.0
"""Builds and installs the project's modules for a test kernel, as a user would."""

import re
import shutil
from functools import cache
from pathlib import Path

from ..system import CACHE, JOBS, ROOT, empty_directory, expect, run
from . import sources
from .kernel import Kernel

# For the packages and the test modules, besides what scripts/sources.sh lists.
MORE_SOURCES = "CHANGELOG.md COPYING Documentation/* packaging/**/* tools/kunit/* tools/board/*"
C_MODULES = ("kernel/lib/lzo/*.ko", "kernel/crypto/lzo*.ko")


def version() -> str:
    return run("sh", "scripts/version.sh").strip()


def _sources() -> set[Path]:
    more = (file for pattern in MORE_SOURCES.split() for file in ROOT.glob(pattern))
    made = re.compile(r"/\.[^/]*(cmd|\.[do])$|\.(k?o|mod|mod\.c|order|symvers)$")
    names = {file.relative_to(ROOT) for file in more if file.is_file()}
    names |= set(map(Path, run("sh", "scripts/sources.sh").split()))
    return {name for name in names if not made.search(str(name))}


def copy_sources(directory: Path) -> Path:
    """Updates a copy of the sources. Unchanged files keep their times, for make."""
    names, record = _sources(), directory / ".copied"
    directory.mkdir(parents=True, exist_ok=True)
    record.touch()
    for name in set(map(Path, record.read_text().split())) - names:
        (directory / name).unlink(missing_ok=True)
    record.write_text("\n".join(map(str, names)))
    for name in names:
        file, copy = ROOT / name, directory / name
        if not copy.exists() or copy.read_bytes() != file.read_bytes():
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, copy)
            shutil.copymode(file, copy)
    return directory


def expect_no_warnings(output: str, directory: Path) -> None:
    # Another cell may have installed pahole since the kernel was configured.
    if re.search(r"\bwarning\b(?!: pahole version differs)", output, re.IGNORECASE):
        # Otherwise the next run would find the objects up to date, and miss the warning.
        shutil.rmtree(directory)
        expect(False, f"the build warns:\n{output}")


def _expect_right_build(kernel: Kernel, output: str) -> None:
    """make falls back to the standalone build, which must not hide a fault in the other."""
    wanted = "standalone" if kernel.has_standalone_module else "Rust-for-Linux"
    expect(f"Built the {wanted} module" in output, f"expected the {wanted} module:\n{output}")


@cache
def build(kernel: Kernel) -> Path:
    """Returns the directory with lzo_rs.ko. It is not the checkout, which is the user's."""
    kernel.build()
    directory = copy_sources(CACHE / "modules" / kernel.label)
    output = run("make", f"-j{JOBS}", *kernel.project_variables(), cwd=directory)
    _expect_right_build(kernel, output)
    expect_no_warnings(output, directory)
    return directory


@cache
def compile_only(kernel: Kernel) -> Path:
    """Returns lzo_rs.ko, for a kernel that need not be built. So its imports are not checked."""
    # PowerPC links this into every module, and `modules_prepare` leaves it out.
    objects = ["arch/powerpc/lib/crtsavres.o"] if kernel.arch.kbuild == "powerpc" else []
    if "modversions" in kernel.fragments or kernel.original is sources.oldest:
        # modpost writes invalid C for a module of which no import has a CRC.
        kernel.build()
    kernel.prepare(*objects)
    directory = copy_sources(CACHE / "modules" / kernel.label)
    variables = ["KBUILD_MODPOST_WARN=1", *kernel.project_variables()]
    output = run("make", f"-j{JOBS}", *variables, cwd=directory)
    _expect_right_build(kernel, output)
    unresolved = r"WARNING: modpost: .*(undefined|unresolved).*"
    # The kernel's own flags for PowerPC and s390 name these, so all its Rust warns of them.
    features = r"warning: .*feature.*`(altivec|backchain|hard-float|mma|vsx)`"
    total = r"warning: \d+ warnings? emitted"
    expect_no_warnings(re.sub(f"{unresolved}|{features}|{total}", "", output), directory)
    return directory / "lzo_rs.ko"


def _test_modules(kernel: Kernel, target: str, folder: str) -> list[Path]:
    directory = build(kernel)
    output = run("make", target, f"-j{JOBS}", *kernel.project_variables(), cwd=directory)
    expect_no_warnings(output, directory)
    return sorted(directory.glob(f"{folder}/*.ko"))


def build_kunit(kernel: Kernel) -> list[Path]:
    return _test_modules(kernel, "kunit", "tools/kunit")


def build_board_bench(kernel: Kernel) -> Path:
    return _test_modules(kernel, "board-bench", "tools/board")[0]


def build_fixtures(kernel: Kernel, *sources: Path) -> list[Path]:
    """Makes a module of each C file."""
    kernel.build()
    scratch = empty_directory(CACHE / "modules" / f"{kernel.label}-fixtures")
    for source in sources:
        shutil.copy(source, scratch)
    (scratch / "Kbuild").write_text("".join(f"obj-m += {source.stem}.o\n" for source in sources))
    run(*kernel.make_command(), f"CC={kernel.compiler}", f"M={scratch}", "modules")
    return sorted(scratch.glob("*.ko"))


def install_in_tree_modules(kernel: Kernel, root: Path) -> Path:
    """Returns the kernel's directory in `root`/lib/modules."""
    kernel.build()
    kernel.install_modules(empty_directory(root))
    return root / "lib/modules" / kernel.release


def install_trees(kernel: Kernel, home: Path) -> None:
    """Makes the three module trees that `use_modules` in tools/guest/lib/common.sh chooses from."""
    install_in_tree_modules(kernel, home / "c")
    make = ["make", "install", *kernel.project_variables(), "INSTALL_MOD_STRIP=1"]
    run("cp", "--archive", "--link", home / "c", home / "both")
    run(*make, f"INSTALL_MOD_PATH={home / 'both'}", cwd=build(kernel))
    run("cp", "--archive", "--link", home / "both", home / "rust")
    directory = home / "rust/lib/modules" / kernel.release
    for pattern in C_MODULES:
        for module in directory.glob(pattern):
            module.unlink()
    for stand_in in build(kernel).glob("lzo_*compress.ko"):
        shutil.copy(stand_in, directory / "updates")
    run("depmod", "-b", home / "rust", kernel.release)
