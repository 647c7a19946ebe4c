# SPDX-License-Identifier: GPL-2.0
"""The command's estimate, against a real zram device."""

import random
import re

from ..guests import initramfs
from ..guests.qemu import Guest
from ..provision.kernel import Kernel
from ..system import expect
from . import host


def _guest(kernel: Kernel, script: str) -> Guest:
    guest = Guest(kernel, f"swap/{script}")
    initramfs.add_program(guest.root, host.command(), "lzo-rs")
    return guest


def _worst_error(log: str, figures: int) -> str:
    pairs = re.findall(r"estimate: \w+ (\d+) for (\d+)", log)
    expect(len(pairs) == figures, f"it compared {len(pairs)} figures")
    worst = max(abs(int(estimated) / int(real) - 1) for estimated, real in pairs)
    return f"within {worst:.2%} of mm_stat"


def estimate(kernel: Kernel) -> str:
    guest = _guest(kernel, "estimate")
    guest.add_programs("traffic")
    return _worst_error(guest.run(), 14)


def _short_matches() -> bytes:
    """Words of four bytes, on which zram's zstd does much better from Linux 6.12 on."""
    rng = random.Random(0)
    words = [rng.randbytes(4) for _ in range(50)]
    return b"".join(rng.choices(words, k=1 << 20))


def lz4_and_zstd(kernel: Kernel) -> str:
    guest = _guest(kernel, "estimate-others")
    (guest.root / "inputs").mkdir()
    (guest.root / "inputs/short-matches").write_bytes(_short_matches())
    return _worst_error(guest.run(), 8)


def side_effects(kernel: Kernel) -> None:
    _guest(kernel, "estimate-writeback").run()
