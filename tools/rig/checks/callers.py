# SPDX-License-Identifier: GPL-2.0
"""The host's half of the guest tests: disks, programs, and what only the log can show."""

import re
import shutil
from collections import Counter
from pathlib import Path

from ..guests import initramfs
from ..guests.qemu import Guest
from ..provision import corpus, debian, modules
from ..provision.kernel import Kernel
from ..system import TOOLS, expect, run, tail
from . import kunit

# f2fs compresses so many bytes at once.
F2FS_CLUSTER = 16 << 10


def module(kernel: Kernel) -> None:
    Guest(kernel, "module/load").run()


def zram(kernel: Kernel) -> None:
    Guest(kernel, "swap/zram").run()


def levels(kernel: Kernel) -> str:
    guest = Guest(kernel, "module/levels")
    if "LZO_RUST" in kernel.config():
        guest.parameters.append("lzo_rs.lzo_level=3")
    recompressed = re.findall(r"recompressed \d+ bytes to \d+", guest.run())
    expect(recompressed or "ZRAM_MULTI_COMP" not in kernel.config(), "it did not recompress")
    return "".join(recompressed)


def zram_selftests(kernel: Kernel) -> None:
    debian.install({"e2fsprogs": "mkfs.ext2"})
    guest = Guest(kernel, "swap/zram-selftests")
    guest.add_programs("bash", "bc", "dd", "mkfs.ext2")
    shutil.copytree(kernel.source / "tools/testing/selftests/zram", guest.root / "selftests")
    guest.run()


def zswap(kernel: Kernel) -> None:
    guest = Guest(kernel, "swap/zswap")
    guest.add_programs("traffic")
    guest.add_disk(64)
    guest.run()


def damage_squashfs(image: Path) -> None:
    """The first block follows the superblock. Matches this far back start before the data."""
    with image.open("r+b") as file:
        file.seek(1000)
        file.write(b"\x1f" * 2000)


def squashfs(kernel: Kernel) -> None:
    debian.install({"squashfs-tools": "mksquashfs"})
    guest = Guest(kernel, "filesystems/squashfs")
    guest.add_avx2()
    for block in ("4K", "32K", "128K", "1M", "128K"):
        image = guest.add_disk(0)
        run("mksquashfs", guest.root, image, "-noappend", "-comp", "lzo", "-b", block)
    damage_squashfs(image)
    guest.run()


def btrfs(kernel: Kernel) -> None:
    debian.install({"btrfs-progs": "mkfs.btrfs"})
    guest = Guest(kernel, "filesystems/btrfs")
    run("mkfs.btrfs", guest.add_disk(256))
    guest.run()


def f2fs(kernel: Kernel) -> None:
    debian.install({"f2fs-tools": "mkfs.f2fs"})
    guest = Guest(kernel, "filesystems/f2fs")
    hostile = corpus.kinds(guest.home)["noise with thin matches"]
    (guest.root / "hostile").write_bytes(hostile[:F2FS_CLUSTER])
    run("mkfs.f2fs", "-O", "extra_attr,compression", guest.add_disk(128))
    guest.run()


def jffs2(kernel: Kernel) -> None:
    Guest(kernel, "filesystems/jffs2").run()


def ubifs(kernel: Kernel) -> None:
    debian.install({"mtd-utils": "ubimkvol"})
    guest = Guest(kernel, "filesystems/ubifs")
    guest.add_programs("ubimkvol")
    guest.run()


def damaged_filesystems(kernel: Kernel) -> None:
    debian.install({"btrfs-progs": "mkfs.btrfs", "mtd-utils": "ubimkvol"})
    guest = Guest(kernel, "filesystems/damage")
    guest.add_programs("ubimkvol")
    run("mkfs.btrfs", "--mixed", guest.add_disk(32))
    guest.run()


def failed_loads(kernel: Kernel) -> None:
    guest = Guest(kernel, "module/failed-loads")
    guest.add_programs("insmod", "traffic")
    faults = (TOOLS / f"faults/lzo_rs_{name}.c" for name in ("verdict", "squatter"))
    guest.add_modules(*modules.build_fixtures(kernel, *faults))
    # One match of the known stream gets another distance.
    module = (modules.build(kernel) / "lzo_rs.ko").read_bytes()
    wrong = module.replace(b"abcd\xed\x00!", b"abcd\xe9\x00!")
    expect(wrong != module, "the module does not hold the known stream")
    (guest.root / "modules/lzo_rs_wrong.ko").write_bytes(wrong)
    guest.add_disk(64)
    guest.run()


def killed_loads(kernel: Kernel, loads: int = 1000) -> str:
    guest = Guest(kernel, "module/killed-loads")
    guest.add_programs("insmod")
    guest.parameters.append(f"loads={loads}")
    return str(re.findall(r"\d+ loads: .*", guest.run(timeout=300 + 2 * loads))[0])


def hibernate(kernel: Kernel, *, down: str, up: str, reader: str) -> int:
    """Loads `down` to hibernate and `up` to resume. Returns how many blocks the image had."""
    guest = Guest(kernel, "swap/hibernate", memory=192)
    guest.add_disk(256)
    guest.parameters += ["tp_printk", "no_console_suspend", "hibernate.compressor=lzo"]
    guest.parameters.append(f"load={down}")
    first = guest.boot()
    expect("lzo-rs guest:" not in first, f"the guest did not hibernate:\n{tail(first)}")
    guest.parameters[-1] = f"load={up}"
    second = guest.run()
    calls = Counter(re.findall(r"\b((?:rust|c)_(?:en|de)coder)_\d+:", first + second))
    blocks = calls["rust_encoder"]
    expect(blocks > 20, "Rust did not write the image")
    wanted = {"rust_encoder": blocks, f"{reader}_decoder": blocks}
    expect(calls == wanted, f"expected the calls {wanted}, and counted {calls}")
    return blocks


def hibernation(kernel: Kernel) -> str:
    load = "nothing" if "LZO_RUST" in kernel.config() else "lzo_rs"
    return f"Rust wrote and read {hibernate(kernel, down=load, up=load, reader='rust')} blocks"


def lzop_initramfs(kernel: Kernel) -> None:
    """The test itself is in the archive, and there is no C decoder to unpack that."""
    debian.install({"lzop": "lzop"})
    guest = Guest(kernel, "swap/zram")
    guest.lzop = True
    log = guest.run()
    expect((guest.home / "initramfs").read_bytes().startswith(b"\x89LZO"), "it is not lzop's")
    expect("Initramfs unpacking failed" not in log, "the archive was unpacked only in part")
    original = initramfs.sample_data()
    expect(f"data {run('md5sum', original).split()[0]}" in log, "the archive's data changed")


def stress_traffic(kernel: Kernel) -> str:
    guest = Guest(kernel, "stress/traffic", cpus=4, memory=768)
    guest.add_programs("traffic")
    guest.add_disk(256)
    log = guest.run(timeout=2400)
    return str(re.findall(r"\d+ MiB came back.*", log)[0])


def vector_registers(kernel: Kernel) -> str:
    guest = Guest(kernel, "stress/vectors", cpus=1, memory=768)
    guest.add_avx2()
    guest.add_programs("traffic")
    guest.add_modules(*modules.build_fixtures(kernel, TOOLS / "faults/lzo_rs_contexts.c"))
    return "; ".join(re.findall(r"^>> (.*?)\r?$", guest.run(timeout=900), re.MULTILINE))


def stress_reload(kernel: Kernel) -> None:
    Guest(kernel, "stress/reload", cpus=2, memory=768).run(timeout=2400)


def stress_nomem(kernel: Kernel) -> str:
    guest = Guest(kernel, "stress/nomem", cpus=2, memory=768)
    guest.add_programs("insmod")
    kunit.add_suites(guest)
    log = guest.run(timeout=900)
    kunit.judge(log, "lzo_rs_nomem")
    return f"{len(re.findall(r'^allocation [0-9]+:', log, re.MULTILINE))} failed registrations"
