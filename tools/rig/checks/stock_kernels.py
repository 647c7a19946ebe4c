# SPDX-License-Identifier: GPL-2.0
"""Tests on Debian's own binary kernels."""

import re

from ..guests.qemu import Guest
from ..provision import debian, modules
from ..provision.kernel import Kernel
from ..system import ROOT, expect, run


def swap_under_pressure(kernel: Kernel) -> str:
    guest = Guest(kernel, "swap/stock", cpus=1)
    guest.add_disk(64)
    debian.install({"btrfs-progs": "mkfs.btrfs"})
    page = 16384 if "ARM64_16K_PAGES" in kernel.config() else 4096
    run("mkfs.btrfs", f"--sectorsize={page}", guest.add_disk(256))
    routes = re.findall(r"^(\w+): rust decoded \d+ pages, through the (.*)", guest.run(900), re.M)
    config = kernel.config()
    has_zram = "ZRAM_BACKEND_LZ4" not in config or "ZRAM_BACKEND_LZO" in config
    wanted = 2 + has_zram
    expect(len(routes) == wanted, f"expected {wanted} ways to Rust, and saw {routes}")
    return f"{kernel.release}: " + ", ".join(f"{caller} by the {way}" for caller, way in routes)


def report(kernel: Kernel) -> None:
    said = re.sub(" +", " ", run("make", *kernel.project_variables(), cwd=modules.build(kernel)))
    config = kernel.config()
    command = (modules.build(kernel) / "lzo_rs/standalone/.codec.o.cmd").read_text()
    codec = "".join(file.read_text() for file in ROOT.glob("lzo_rs_core/**/*.rs"))
    for option in config.keys() & re.findall(r"cfg!?\(CONFIG_(\w+)", codec):
        expect(f"--cfg CONFIG_{option}" in command, f"the codec was not told of {option}")
    wanted = ["Built the standalone module", "CONFIG_RUST is off", "sudo insmod lzo_rs_live.ko"]
    for words in wanted:
        expect(words in said, f"expected '{words}' in:\n{said}")
