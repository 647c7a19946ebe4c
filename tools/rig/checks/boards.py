# SPDX-License-Identifier: GPL-2.0
"""The guest tests that need no program but busybox, and so run on every architecture."""

import re

from ..guests.qemu import Guest
from ..provision import modules
from ..provision.kernel import Kernel
from ..system import TOOLS, expect


def swap_under_pressure(kernel: Kernel) -> str:
    guest = Guest(kernel, "swap/pressure", memory=96)
    is_arm = "ARM" in kernel.config()
    if is_arm:
        guest.add_modules(*modules.build_fixtures(kernel, TOOLS / "faults/misaligned.c"))
    pages = sum(map(int, re.findall(r"(\d+) pages came back", guest.run(timeout=900))))
    return f"{pages} pages came back{', no alignment trap' if is_arm else ''}"


def benchmark_guest(kernel: Kernel) -> Guest:
    guest = Guest(kernel, "speed/board", cpus=1)
    guest.add_modules(modules.build_board_bench(kernel))
    return guest


def coarse_clock(kernel: Kernel) -> None:
    guest = benchmark_guest(kernel)
    guest.parameters.append("clocksource=jiffies")
    log = guest.run()
    expect("the clock steps by" in log, "the benchmark did not notice the coarse clock")
    ours = "\n".join(re.findall(r"lzo_rs_bench: .*", log))
    figures = re.findall(r"(?:(?<= in )|(?<=code ))[\d.]+", ours)
    expect(len(figures) == 18 and all(map(float, figures)), f"it gave the figures {figures}")


def board_benchmark(kernel: Kernel) -> None:
    """An emulated guest's times mean nothing, but its sizes do."""
    log = benchmark_guest(kernel).run()
    sizes = [float(size) for size in re.findall(r"level \d: decode .*, size ([\d.]+)", log)]
    expect(len(sizes) == 6, "the benchmark did not report every level")
    expect(0 < sizes[2] < sizes[1] < sizes[0], f"the levels have the sizes {sizes}")
    expect("writes what Rust does" not in log, "it took the C for Rust")
