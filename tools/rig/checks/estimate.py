# SPDX-License-Identifier: GPL-2.0
"""The command's estimate, against a real zram device."""

import re

from ..guests import initramfs
from ..guests.qemu import Guest
from ..provision.kernel import Kernel
from ..system import expect
from . import host


def estimate(kernel: Kernel) -> str:
    guest = Guest(kernel, "swap/estimate")
    guest.add_programs("traffic")
    initramfs.add_program(guest.root, host.command(), "lzo-rs")
    pairs = re.findall(r"estimate: \w+ (\d+) for (\d+)", guest.run())
    expect(len(pairs) == 14, f"it compared {len(pairs)} figures")
    worst = max(abs(int(estimated) / int(real) - 1) for estimated, real in pairs)
    return f"within {worst:.2%} of mm_stat"


def side_effects(kernel: Kernel) -> None:
    guest = Guest(kernel, "swap/estimate-writeback")
    initramfs.add_program(guest.root, host.command(), "lzo-rs")
    guest.run()
