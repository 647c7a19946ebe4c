# SPDX-License-Identifier: GPL-2.0
"""Tests on Debian's own binary kernels."""

import re

from ..guests.qemu import Guest
from ..provision import modules
from ..provision.kernel import Kernel
from ..system import ROOT, expect, run


def swap_under_pressure(kernel: Kernel) -> str:
    guest = Guest(kernel, "swap/stock", cpus=1)
    guest.add_disk(64)
    routes = re.findall(r"^(\w+): rust decoded \d+ pages, through the (.*)", guest.run(900), re.M)
    config = kernel.config()
    has_zram = "ZRAM_BACKEND_LZ4" not in config or "ZRAM_BACKEND_LZO" in config
    wanted = 1 + has_zram + ("LIVEPATCH" in config)
    expect(len(routes) == wanted, f"expected {wanted} ways to Rust, and saw {routes}")
    return f"{kernel.release}: " + ", ".join(f"{caller} by the {way}" for caller, way in routes)


def report(kernel: Kernel) -> None:
    said = re.sub(" +", " ", run("make", f"KDIR={kernel.tree}", cwd=modules.build(kernel)))
    config = kernel.config()
    command = (modules.build(kernel) / "builds/standalone/.codec.o.cmd").read_text()
    codec = "".join(file.read_text() for file in ROOT.glob("lzo_rs_core/**/*.rs"))
    for option in config.keys() & re.findall(r"cfg!?\(CONFIG_(\w+)", codec):
        expect(f"--cfg CONFIG_{option}" in command, f"the codec was not told of {option}")
    wanted = ["Built the standalone module", "zswap Rust (crypto API)", "sudo insmod lzo_rs.ko"]
    if "ZRAM_BACKEND_LZ4" in config:
        wanted += [
            "zram (has no LZO)",
            "CONFIG_ZRAM_BACKEND_LZO is off",
            "CONFIG_MODVERSIONS blocks",
        ]
    else:
        wanted += ["zram Rust (crypto API)", "Linux 6.1 is too old"]
    wanted.append(
        "btrfs Rust (live patch)" if "LIVEPATCH" in config else "btrfs C (LZO_COMPRESS=y)"
    )
    for words in wanted:
        expect(words in said, f"expected '{words}' in:\n{said}")
    expect("in-tree" not in said, f"it advised a way that headers do not offer:\n{said}")
