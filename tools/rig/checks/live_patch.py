# SPDX-License-Identifier: GPL-2.0
"""The host's half of the tests of lzo_rs_live.ko."""

import re

from ..guests.qemu import Guest
from ..provision import debian, modules, toolchain
from ..provision.kernel import Kernel
from ..system import TOOLS, expect, run
from . import boards, callers

MAX_REDIRECTION_SHARE = 0.03
# With a thread for each CPU, QEMU before 8.1 can run a stale copy of patched code.
PATCHABLE = "tcg,thread=single"
CALL = {"x86_64": "callq", "arm64": "bl"}
OTHER_PATCHES = [
    f"test_klp_{name}"
    for name in ("livepatch", "atomic_replace", "callbacks_busy", "callbacks_demo")
]


def no_tail_calls(kernel: Kernel) -> None:
    """A function that jumped to Rust would hide its task from the livepatch core."""
    toolchain.set_up()
    text = run("llvm-objdump", "-dr", modules.build(kernel) / "lzo_rs_live.ko")
    transfers = re.findall(r"\t(\w+)\s.*\n.*R_\w+\s+lzo_rs_lzo", text)
    has_safe = "1_compress_safe" in (kernel.source / "include/linux/lzo.h").read_text()
    calls = [CALL[kernel.arch.kbuild]] * (5 if has_safe else 3)
    expect(transfers == calls, f"the live patch reaches Rust by {transfers}")


def stress_live(kernel: Kernel, mib: int = 1) -> str:
    """Goes through whole rounds of all levels and the C, until `mib` have been decoded."""
    guest = Guest(kernel, "stress/live", memory=768)
    guest.add_programs("traffic")
    guest.accelerator = PATCHABLE
    guest.parameters.append(f"mib={mib}")
    return str(re.findall(r"Rust decoded .* switches", guest.run(timeout=1800 + mib))[-1])


def rounds(kernel: Kernel, count: int = 20) -> str:
    # A live patch waits for tasks by itself. With the other means, our module must.
    if count > 2 and kernel.means != "livepatch":
        expect("PREEMPTION" in kernel.config(), "the kernel is not preemptible")
    # On one thread, QEMU starves the second CPU of a 32-bit Arm guest.
    guest = Guest(kernel, "live/rounds", cpus=1 if "ARM" in kernel.config() else 2, memory=72)
    guest.accelerator = PATCHABLE
    guest.parameters.append(f"rounds={count}")
    return str(re.findall(r"\d+ rounds by .*", guest.run(timeout=900 + 60 * count))[0])


def two_rounds(kernel: Kernel) -> str:
    return rounds(kernel, 2)


def bypassed(kernel: Kernel) -> str:
    guest = Guest(kernel, "live/bypassed", cpus=1)
    if "SQUASHFS" in kernel.config():
        debian.install({"squashfs-tools": "mksquashfs"})
        run("mksquashfs", guest.root, guest.add_disk(0), "-noappend", "-comp", "lzo")
    if kernel.means == "ftrace":
        guest.add_modules(*modules.build_fixtures(kernel, TOOLS / "faults/lzo_rs_kill_ftrace.c"))
    guest.run()
    return kernel.means


def modular(kernel: Kernel) -> None:
    guest = Guest(kernel, "live/modular")
    said = run("make", *kernel.project_variables(), cwd=modules.build(kernel))
    (guest.root / "steps").write_text("\n".join(re.findall(r"(?m)^  sudo (.*)", said)))
    guest.accelerator = PATCHABLE
    guest.run()


def fips_mode(kernel: Kernel) -> None:
    guest = Guest(kernel, "module/fips", cpus=1)
    guest.add_modules(*modules.build(kernel).glob("*.ko"))
    guest.parameters.append("fips=1")
    log = guest.run(timeout=900)
    has_key = (kernel.tree / "certs/signing_key.pem").exists()
    expect(("signed, it registers" in log) == has_key, "a signed module was not tried")


def live_holders(kernel: Kernel) -> None:
    debian.install({"btrfs-progs": "mkfs.btrfs", "squashfs-tools": "mksquashfs"})
    guest = Guest(kernel, "live/holders")
    run("mkfs.btrfs", guest.add_disk(256))
    run("mksquashfs", guest.root, guest.add_disk(0), "-noappend", "-comp", "lzo")
    guest.add_disk(64)
    guest.add_programs("traffic")
    guest.run()


def live_neighbours(kernel: Kernel) -> None:
    guest = Guest(kernel, "live/neighbours")
    selftests = kernel.source / "tools/testing/selftests/livepatch/test_modules"
    sources = (selftests / f"{name}.c" for name in OTHER_PATCHES)
    guest.add_modules(*modules.build_fixtures(kernel, *sources))
    guest.run()


def live_hibernation(kernel: Kernel) -> str:
    callers.hibernate(kernel, down="lzo_rs_live", up="lzo_rs_live", reader="rust")
    blocks = callers.hibernate(kernel, down="lzo_rs_live", up="nothing", reader="c")
    return f"Rust wrote {blocks} blocks; resumed with the patch and with the C"


def redirection_cost(kernel: Kernel) -> str:
    """Counts instructions: QEMU advances this guest's clock by a nanosecond for each."""
    guest = boards.benchmark_guest(kernel)
    guest.qemu_options += ["-icount", "shift=0,sleep=off"]
    guest.parameters += ["tsc=reliable", "tsc_early_khz=1000000"]
    log = guest.run(timeout=900)
    costs = re.findall(r"redirection adds (\d+) ns to a call", log)
    expect(len(costs) == 1, f"with one redirection, the benchmark gave the costs {costs}")
    page = int(re.findall(r"lzo-rle: Rust decodes .* in (\d+) ns", log)[0])
    share = int(costs[0]) / page
    result = f"{kernel.means}: {costs[0]} instructions on a page's {page}, or {share:.1%}"
    expect(0 < share < MAX_REDIRECTION_SHARE, f"the redirection adds {result}")
    return result
