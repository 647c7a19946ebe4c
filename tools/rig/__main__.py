# SPDX-License-Identifier: GPL-2.0
"""The make targets that use test kernels. The Makefile passes their options in the environment."""

import os
import re
import shlex
import shutil
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from .benchmark import baseline, measure
from .checks import fuzz, host, lint, live_patch, matrix, mutants, runner
from .guests import initramfs
from .guests.qemu import Guest
from .provision import debian, toolchain
from .provision.kernel import BASE, DEBUG_LIVE, LIVE, Kernel
from .provision.stock import DEBIAN_6_1
from .system import Failure, expect

# The guest holds the file in its initramfs, in the page cache and in zram.
MAX_FILE_MIB = 512


def _user_file(name: str) -> Path:
    file = Path(name).expanduser()
    expect(file.is_file(), f"{name} is not a file")
    expect(os.access(file, os.R_OK), f"cannot read {name}")
    expect(file.stat().st_size, f"{name} is empty")
    return file.resolve()


def _user_guest(script: str) -> Guest:
    kernel = replace(_demo_kernel(), lean=True)
    if not (name := os.environ.get("FILE")):
        return Guest(kernel, script)
    file = _user_file(name)
    mib = file.stat().st_size >> 20
    expect(mib < MAX_FILE_MIB, f"{name} is too large: the guest takes under {MAX_FILE_MIB} MiB")
    guest = Guest(kernel, script, memory=256 + 5 * mib)
    shutil.copyfile(file, guest.root / "data")
    return guest


def _demo_kernel() -> Kernel:
    wanted = os.environ.get("KERNEL") or "debian"
    expect(wanted in ("debian", "rust"), "KERNEL is debian or rust")
    expect(
        wanted == "rust" or debian.codename(),
        "Debian's kernel can be fetched only on Debian; add KERNEL=rust to build one",
    )
    return LIVE if wanted == "rust" else DEBIAN_6_1


def demo() -> None:
    guest = _user_guest("demo/live")
    print("Building the modules, and booting")
    said = re.findall(r"^>> ?(.*)", guest.run(timeout=1200), re.MULTILINE)
    print(f"\nzram in QEMU, on Linux {guest.kernel.release}:", *said, sep="\n")


def test_all() -> None:
    cell = os.environ.get("CELL")
    expect(not cell or cell in matrix.CELLS, f"CELL is one of: {' '.join(matrix.CELLS)}")
    toolchain.set_up()
    if cell:
        runner.run({cell: matrix.CELLS[cell]})
    else:
        initramfs.sample_data()
        runner.resume(matrix.CELLS, matrix.LANES)


def test() -> None:
    # What the cells share is made before they start.
    toolchain.set_up()
    initramfs.sample_data()
    runner.run(matrix.TEST_CELLS, matrix.TEST_LANES)


def test_more() -> None:
    BASE.build()
    LIVE.build()
    initramfs.sample_data()
    runner.run(matrix.MORE_CELLS, matrix.MORE_LANES)


def benchmark() -> None:
    given = os.environ.get("FILES", "")
    try:
        names = [given] if Path(given).is_file() else shlex.split(given)
    except ValueError as error:
        raise Failure(f"FILES: {error}") from None
    files = [_user_file(name) for name in names]
    if revision := os.environ.get("BASE"):
        baseline.compare(revision, files)
    else:
        measure.run_all(files)


def _number(name: str, default: int) -> int:
    if not (text := os.environ.get(name)):
        return default
    expect(text.isdecimal() and int(text), f"{name} must be a whole number above 0")
    return int(text)


def fuzzing() -> None:
    runs = _number("RUNS", 0)
    fuzz.run_all(minutes=_number("MINUTES", 0 if runs else 15), runs=runs)


TARGETS: dict[str, Callable[[], None]] = {
    "demo": demo,
    "shell": lambda: _user_guest("demo/shell").interact(),
    "check": host.quick_check,
    "test": test,
    "test-more": test_more,
    "test-all": test_all,
    "lint": lambda: runner.run({"lint": lint.CHECKS}),
    "bench": benchmark,
    "fuzz": fuzzing,
    "exhaustive": host.exhaustive,
    "streams": lambda: host.streams(_number("RUNS", 10**9)),
    "mutants": mutants.run_all,
    "soak": lambda: print(live_patch.stress_live(DEBUG_LIVE, _number("MIB", 10 << 10))),
}

try:
    TARGETS[sys.argv[1]]()
except Failure as failure:
    sys.exit(f"lzo-rs: {failure}")
except KeyboardInterrupt:
    sys.exit("\nlzo-rs: interrupted; the same command resumes")
