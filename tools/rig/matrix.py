# SPDX-License-Identifier: GPL-2.0
"""Which checks run on which kernel, and the table of their results."""

import time
from collections.abc import Callable, Mapping
from functools import partial

from . import (
    boards,
    building,
    callers,
    distribution,
    dkms,
    extents,
    host,
    installing,
    kernel,
    kunit,
    live,
    objects,
    selfcheck,
)
from .kernel import Kernel
from .system import Failure, expect

# A check raises a Failure, or returns anything worth showing.
Checks = Mapping[str, Callable[[], str | None]]
KernelCheck = Callable[[Kernel], str | None]


def _name(check: Callable[..., object]) -> str:
    return check.__name__.replace("_", " ")


def _plain(*checks: Callable[[], str | None]) -> dict[str, Callable[[], str | None]]:
    return {_name(check): check for check in checks}


def _on(target: Kernel, *checks: KernelCheck) -> dict[str, Callable[[], str | None]]:
    return {_name(check): partial(check, target) for check in checks}


MACHINE_CODE = (objects.no_panic, objects.stack_use, objects.no_vector_registers)
MODULES = (
    callers.module,
    kunit.kunit,
    callers.zram,
    callers.levels,
    callers.zram_swap,
    callers.zswap,
)
COMPILES = (objects.no_panic, objects.stack_use)
BOARD = (kunit.kunit, boards.swap_under_pressure, boards.board_benchmark, *COMPILES)
FILESYSTEMS = (callers.squashfs, callers.btrfs, callers.f2fs, callers.jffs2, callers.ubifs)
BUILT_IN = (objects.no_c_codec, callers.lzop_initramfs, callers.levels, callers.hibernation)
NOT_BUILT_IN = (objects.only_c_codec, callers.hibernation)
LIVE_PATCH = (
    live.no_tail_calls,
    live.live_holders,
    live.live_neighbours,
    live.live_hibernation,
    live.live_swap,
    live.redirection_cost,
)
STRESS = (callers.stress_nomem, callers.stress_reload, callers.stress_traffic)

QUICK_CELLS: dict[str, Checks] = {
    "host": _plain(
        host.cargo_tests, host.compare_generated, host.compare_pages, host.compare_blocks
    ),
    "base": _on(kernel.BASE, *MACHINE_CODE, *MODULES, *FILESYSTEMS),
    "live": _on(kernel.LIVE, live.no_tail_calls, live.live_swap_briefly, live.live_holders),
    "commands": _plain(building.preflight, building.report, installing.install_and_uninstall)
    | _on(kernel.BASE, building.in_tree)
    | _plain(selfcheck.bad_guests, selfcheck.bad_kunit_results),
}
CELLS: dict[str, Checks] = QUICK_CELLS | {
    "packages": _plain(host.crate, host.standalone_command, host.oldest_rust),
    "install": _plain(*building.SLOW_CHECKS, *installing.SLOW_CHECKS),
    "dkms": dkms.CHECKS,
    "debian": _plain(*distribution.CHECKS),
    "extents": _on(kernel.BASE, extents.btrfs_extents),
    "selftests": _on(kernel.BASE, callers.zram_selftests),
    "mixed": _on(kernel.MIXED, callers.zram_mixed, building.one_kernel_after_another),
    "newest": _on(kernel.NEWEST, *MACHINE_CODE, *MODULES, *FILESYSTEMS)
    | _on(kernel.NEWEST, building.in_tree, building.one_kernel_after_another),
    "distro": _on(kernel.DISTRO, *MACHINE_CODE, kunit.kunit, *NOT_BUILT_IN, *LIVE_PATCH),
    "builtin": _on(kernel.BUILTIN, *BUILT_IN),
    "newest-distro": _on(kernel.NEWEST_DISTRO, kunit.kunit, *NOT_BUILT_IN, *LIVE_PATCH),
    "newest-builtin": _on(kernel.NEWEST_BUILTIN, *BUILT_IN),
    "arm64": _on(kernel.ARM64_CLANG, *BOARD),
    "arm64-gcc": _on(kernel.ARM64_GCC, *BOARD),
    "armv7": _on(kernel.ARMV7_GCC, *BOARD),
    "armv7-thumb": _on(kernel.ARMV7_THUMB, *BOARD),
    "riscv64": _on(kernel.RISCV64, *BOARD),
    "unbooted": {
        f"{target.name}: {name}": check
        for target in kernel.UNBOOTED
        for name, check in _on(target, *COMPILES).items()
    },
    "units": {f"copies of {unit}": partial(host.copy_unit, unit) for unit in (1, 4, 8)},
    "foreign": {target: partial(host.foreign_target, target) for target in host.FOREIGN},
    "debug": _on(kernel.DEBUG, kunit.kunit, *STRESS),
    "debug-live": _on(kernel.DEBUG_LIVE, live.live_swap),
}


def run(cells: Mapping[str, Checks]) -> None:
    """Runs every check, even after a failure."""
    rows, failed = [], 0
    for cell, checks in cells.items():
        for name, check in checks.items():
            start = time.monotonic()
            try:
                verdict, note = "ok", check() or ""
            except Failure as failure:
                verdict, note = "FAILED", ""
                failed += 1
                print(failure)
            seconds = time.monotonic() - start
            rows.append(f"{cell:15}{name:31}{verdict:7}{seconds:5.0f} s  {note}".rstrip())
            print(rows[-1])
    # Builds and failures come between the rows above.
    if failed or len(cells) > len(QUICK_CELLS):
        print("", *rows, sep="\n")
    print(f"{len(rows) - failed} passed, {failed} failed")
    expect(not failed, "some checks failed")
