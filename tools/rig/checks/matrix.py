# SPDX-License-Identifier: GPL-2.0
"""Which checks run on which kernel."""

from collections.abc import Callable
from functools import partial

from ..provision import kernel, stock
from ..provision.kernel import Kernel, by_ftrace, by_kprobe, standalone
from . import (
    boards,
    btrfs_extents,
    built_in,
    callers,
    conventions,
    debian_stock,
    demo,
    dkms,
    estimate,
    failing_tools,
    hardening,
    host,
    kunit,
    live_patch,
    machine_code,
    make_build,
    make_install,
    packages,
    preflight,
    relocations,
    reshaped,
    selfcheck,
    signatures,
    status,
    stock_kernels,
)
from .runner import Checks, in_no_lane

KernelCheck = Callable[[Kernel], str | None]


def _name(check: Callable[..., object]) -> str:
    return check.__name__.replace("_", " ")


def _plain(*checks: Callable[[], str | None]) -> dict[str, Callable[[], str | None]]:
    return {_name(check): check for check in checks}


def _on(target: Kernel, *checks: KernelCheck) -> dict[str, Callable[[], str | None]]:
    return {_name(check): partial(check, target) for check in checks}


MACHINE_CODE = (machine_code.no_panic, machine_code.stack_use, machine_code.no_vector_registers)
MODULES = (
    callers.module,
    kunit.kunit,
    callers.zram,
    callers.levels,
    boards.swap_under_pressure,
    callers.zswap,
)
COMPILES = (machine_code.no_panic, machine_code.stack_use, relocations.relocations)
BOARD = (kunit.kunit, boards.swap_under_pressure, boards.board_benchmark, *COMPILES)
FILESYSTEMS = (callers.squashfs, callers.btrfs, callers.f2fs, callers.jffs2, callers.ubifs)
BUILT_IN_CODE = (built_in.no_c_codec, built_in.no_panic, built_in.stack_use)
BUILT_IN = (*BUILT_IN_CODE, callers.lzop_initramfs, callers.levels, callers.hibernation)
NOT_BUILT_IN = (built_in.only_c_codec, callers.hibernation)
LIVE_PATCH = (
    live_patch.no_tail_calls,
    live_patch.live_holders,
    live_patch.live_neighbours,
    live_patch.live_hibernation,
    live_patch.rounds,
    live_patch.redirection_cost,
)
STOCK = (stock_kernels.report, stock_kernels.swap_under_pressure)
# For ftrace and kprobes.
REDIRECTION = (live_patch.bypassed, live_patch.redirection_cost)
HARDENING = (hardening.options_are_followed, hardening.faults_are_refused)
STRESS = (callers.stress_nomem, callers.stress_reload, callers.stress_traffic)

# What `make test` runs: the comparison with the C, and one kernel with Rust.
TEST_CELLS: dict[str, Checks] = {
    "compare": _plain(
        host.codec_tests, host.compare_generated, host.compare_pages, host.compare_blocks
    ),
    "module": _on(kernel.BASE, callers.module, kunit.kunit, callers.zram, callers.f2fs),
}
# What `make test-more` adds.
MORE_CELLS: dict[str, Checks] = {
    "host": _plain(host.other_tests, host.other_ways_of_copying)
    | _plain(host.no_uninitialised_bytes, host.missing_oracle_is_named),
    "base": _on(kernel.BASE, *MACHINE_CODE, machine_code.prefetch_sizes, callers.vector_registers)
    | _on(kernel.BASE, callers.levels, boards.swap_under_pressure, callers.zswap)
    | _on(kernel.BASE, callers.squashfs, callers.btrfs, callers.jffs2, callers.ubifs)
    | _on(kernel.BASE, status.counters, live_patch.modular, kunit.kunit_notices_rust_alone),
    "live": _on(
        kernel.LIVE, live_patch.no_tail_calls, live_patch.two_rounds, live_patch.live_holders
    )
    | _on(kernel.LIVE, status.status_beside_patches, status.status_check),
    "stock": _on(stock.DEBIAN_6_1, *STOCK, hardening.unwinds, live_patch.no_tail_calls)
    | _on(stock.DEBIAN_6_1, live_patch.fips_mode),
    "arm": _on(stock.DEBIAN_6_12_ARM64, *STOCK, live_patch.bypassed),
    "headers": _plain(*reshaped.CHECKS),
    "commands": _plain(*preflight.CHECKS, *make_install.CHECKS)
    | _on(kernel.BASE, make_build.in_tree)
    | _plain(status.one_version, selfcheck.bad_guests, selfcheck.bad_kunit_results)
    | _plain(selfcheck.unread_machine_code, selfcheck.padded_machine_code)
    | _plain(selfcheck.calls_in_two_halves, selfcheck.stale_sources, *failing_tools.CHECKS)
    | _plain(status.command_gives_the_same_status, status.any_text_gives_valid_json)
    | _plain(status.version_is_asked_by_name),
    "dkms": dkms.CHECKS,
}
CELLS: dict[str, Checks] = {
    **TEST_CELLS,
    **MORE_CELLS,
    "packages": _plain(host.crate, host.standalone_command, host.oldest_rust, *packages.CHECKS),
    "install": _plain(*make_build.CHECKS, *conventions.CHECKS),
    "signatures": _on(kernel.SIGNED, signatures.signatures),
    "demo": {
        "demo": partial(demo.demo, "debian"),
        "demo, with Rust": partial(demo.demo, "rust"),
        "shell": partial(demo.shell, "debian"),
        "shell, with Rust": partial(demo.shell, "rust"),
    },
    "kunit": _on(kernel.BASE, kunit.kunit),
    "kunit-py": _plain(
        built_in.formatting, built_in.suite_on_rust, built_in.suite_on_c, built_in.halves
    ),
    "debian": _plain(debian_stock.debian_12, debian_stock.debian_13_and_its_newest_kernel),
    "debian-generic": {"package": partial(packages.whole_life, "amd64")},
    "debian-cloud": {"package": partial(packages.whole_life, "cloud-amd64")},
    "estimate": {
        target.name: partial(estimate.estimate, target)
        for target in (kernel.BASE, stock.DEBIAN_6_1)
    }
    | {
        f"{target.name}: lz4 and zstd": partial(estimate.lz4_and_zstd, target)
        for target in (stock.DEBIAN_6_1, stock.DEBIAN_6_12)
    }
    | _on(stock.DEBIAN_6_1, estimate.side_effects),
    "extents": _on(kernel.BASE, btrfs_extents.btrfs_extents),
    "faults": _on(kernel.BASE, callers.failed_loads, callers.damaged_filesystems)
    | _on(kernel.BASE, callers.killed_loads, boards.coarse_clock),
    "selftests": _on(kernel.BASE, callers.zram_selftests),
    "mixed": _on(kernel.MIXED, live_patch.modular, make_build.one_kernel_after_another),
    "newest": _on(kernel.NEWEST, *MACHINE_CODE, *MODULES, *FILESYSTEMS)
    | _on(kernel.NEWEST, make_build.in_tree, make_build.one_kernel_after_another),
    "distro": _on(kernel.DISTRO, *MACHINE_CODE, kunit.kunit, *NOT_BUILT_IN, *LIVE_PATCH),
    "builtin": _on(kernel.BUILTIN, *BUILT_IN, *FILESYSTEMS, callers.damaged_filesystems)
    | _on(kernel.BUILTIN, callers.vector_registers),
    "newest-distro": _on(kernel.NEWEST_DISTRO, kunit.kunit, *NOT_BUILT_IN, *LIVE_PATCH)
    | _on(kernel.NEWEST_DISTRO, machine_code.no_needless_landing_pads),
    "newest-builtin": _on(kernel.NEWEST_BUILTIN, *BUILT_IN, *FILESYSTEMS),
    "longterm": _on(kernel.LONGTERM, *MACHINE_CODE, *MODULES),
    "stock-5.10": _on(stock.DEBIAN_5_10, *STOCK, hardening.unwinds, live_patch.no_tail_calls),
    "stock-5.10-arm64": _on(stock.DEBIAN_5_10_ARM64, *STOCK),
    "stock-6.12": _on(stock.DEBIAN_6_12, *STOCK, hardening.unwinds, *HARDENING)
    | _on(stock.DEBIAN_6_12, live_patch.redirection_cost),
    "stock-arm64": _on(stock.DEBIAN_ARM64, *STOCK, *HARDENING, *REDIRECTION),
    "stock-armhf": _on(stock.DEBIAN_ARMHF, *STOCK, *HARDENING, *REDIRECTION),
    "stock-6.12-armhf": _on(stock.DEBIAN_6_12_ARMHF, *STOCK, *REDIRECTION),
    "stock-16k": _on(stock.DEBIAN_16K, *STOCK),
    "x86-ftrace": _on(by_ftrace(stock.DEBIAN_6_12), *STOCK, *REDIRECTION)
    | _on(by_ftrace(kernel.BASE), live_patch.modular),
    "x86-kprobe": _on(by_kprobe(kernel.LIVE), live_patch.two_rounds, *REDIRECTION)
    | _on(by_kprobe(kernel.BASE), live_patch.modular),
    "arm64-ftrace": _on(kernel.ARM64_FTRACE, live_patch.rounds, live_patch.fips_mode, *REDIRECTION),
    "arm64-kprobe": _on(
        by_kprobe(standalone(kernel.ARM64_FTRACE)), live_patch.rounds, *REDIRECTION
    ),
    "arm64-bti": {
        "ftrace": partial(live_patch.two_rounds, kernel.ARM64_BTI),
        "kprobe": partial(live_patch.two_rounds, by_kprobe(kernel.ARM64_BTI)),
    },
    "thumb-kprobe": _on(kernel.THUMB_KPROBE, live_patch.rounds, *REDIRECTION),
    "standalone": _on(standalone(kernel.BASE), *MACHINE_CODE, *MODULES, callers.btrfs)
    | _on(standalone(kernel.BASE), callers.ubifs, callers.failed_loads, callers.vector_registers)
    | {"killed loads": partial(callers.killed_loads, standalone(kernel.BASE), 200)},
    "standalone-cfi": _on(standalone(kernel.NEWEST_DISTRO), kunit.kunit, callers.hibernation)
    | _on(standalone(kernel.NEWEST_DISTRO), live_patch.no_tail_calls, live_patch.live_holders),
    "standalone-arm64": _on(kernel.ARM64_HARDENED, kunit.kunit, boards.swap_under_pressure),
    "oldest": _on(kernel.OLDEST, *MACHINE_CODE, kunit.kunit, callers.module, callers.zswap)
    | _on(kernel.OLDEST, callers.zram, callers.levels, machine_code.no_needless_landing_pads)
    | _on(kernel.OLDEST_LIVE, live_patch.no_tail_calls, live_patch.two_rounds),
    "arm64": _on(kernel.ARM64_CLANG, *BOARD),
    "arm64-gcc": _on(kernel.ARM64_GCC, *BOARD),
    "arm64-live": _on(kernel.ARM64_LIVE, live_patch.no_tail_calls, live_patch.two_rounds),
    "armv7": _on(kernel.ARMV7_GCC, *BOARD),
    "armv7-thumb": _on(kernel.ARMV7_THUMB, *BOARD),
    "armv7-builtin": _on(kernel.ARMV7_BUILTIN, *BUILT_IN_CODE, boards.swap_under_pressure),
    "riscv64": _on(kernel.RISCV64, *BOARD),
    "user-mode": _on(kernel.USER_MODE, *COMPILES, callers.module, callers.zram, callers.levels)
    | _on(kernel.USER_MODE, relocations.bad_relocations_are_noticed),
    "unbooted": {
        f"{target.name}: {name}": check
        for target in kernel.UNBOOTED
        for name, check in _on(target, *COMPILES).items()
    },
    "units": {f"copies of {unit}": partial(host.copy_unit, unit) for unit in host.COPY_UNITS},
    "foreign": {target: partial(host.foreign_target, target) for target in host.FOREIGN},
    "debug": _on(kernel.DEBUG, kunit.kunit, *STRESS, callers.vector_registers),
    "debug-live": _on(kernel.DEBUG_LIVE, live_patch.stress_live),
}

TEST_LANES = (["module"], ["compare"])
MORE_LANES = (["base"], ["host"], ["live"], ["stock", "headers"], ["arm"])
# The long lanes start first, so that all end together.
_OWN_KERNELS = (
    ["debug", "debug-live"],
    ["distro", "builtin"],
    ["unbooted"],
    ["newest-distro", "standalone-cfi", "newest-builtin"],
    ["oldest"],
    ["kunit-py"],
    ["user-mode"],
    ["signatures"],
    ["longterm"],
    ["standalone-arm64"],
    ["debian-generic"],
    ["debian-cloud"],
    ["stock-5.10", "stock-5.10-arm64", "stock-arm64", "stock-armhf"],
    ["arm", "stock-6.12-armhf", "stock-16k"],
    ["arm64-ftrace", "arm64-kprobe"],
    ["arm64-bti"],
    ["thumb-kprobe"],
    ["arm64"],
    ["armv7"],
    ["armv7-thumb", "armv7-builtin"],
    ["arm64-live"],
    ["riscv64"],
    ["arm64-gcc"],
)
# The others share kernels, Cargo's output or scratch directories. Theirs is the longest lane.
LANES = (in_no_lane(CELLS, _OWN_KERNELS), *_OWN_KERNELS)
