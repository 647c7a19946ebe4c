# SPDX-License-Identifier: GPL-2.0
"""A fresh Debian, with its own kernels, headers, compilers and dkms, follows the manual."""

import re

from .. import manual
from ..guests.debian_system import System
from ..provision import debian
from ..provision.stock import DEBIAN_6_1
from ..system import expect, run
from . import host

# Before the first boot, while there is a network. The kernel that will run stands in for this
# machine's. The second kernel comes last, so that only its package's hooks can build for it.
PREPARATION = """
apt-get update
apt-get install {first}
release=$(ls /lib/modules)
printf '#!/bin/sh\\n[ "$1" = -r ] && echo %s || exec /bin/uname "$@"' "$release" \\
    >/usr/local/bin/uname
chmod +x /usr/local/bin/uname
sh -e /recipes/headers
sh -e /recipes/{suite}
[ {suite} != bookworm ] || sh -e /recipes/zram-generator
cd /root/lzo-rs
sh -e /recipes/dkms
make
apt-get install {second}
dkms status
rm /usr/local/bin/uname
"""


def _follow_the_manual(suite: str, updates: str, first: str, second: str) -> str:
    DEBIAN_6_1.build()
    system = System(DEBIAN_6_1, "debian/stock", suite)
    run("git", "clone", host.snapshot_repository(), system.place("root/lzo-rs"))
    system.use_apt(f"{debian.mirror()} {suite}", updates)

    said = system.make_disk(PREPARATION.format(suite=suite, first=first, second=second))
    expect("keeps its own LZO" not in said, f"dkms said:\n{said}")
    releases = re.findall(r"^lzo-rs/\S+, (\S+), \w+: installed", said, re.MULTILINE)
    expect(len(releases) == 2, f"dkms has installed it for {releases}")
    logs = ""
    releases.sort(key=lambda name: [int(number) for number in re.findall(r"\d+", name)])
    for number, system.release in enumerate(releases, start=1):
        # Debian's zram has LZO only before Linux 6.12.
        on_zram = system.release.startswith("6.1.")
        logs += system.boot_round(number, "" if on_zram else manual.swap_setting("zswap")[0])
    served = re.findall(r"^(\S+: \w+) swaps through Rust", logs, re.MULTILINE)
    expect(len(served) == 2, f"Rust served {served}")
    return ", ".join(served)


def debian_12() -> str:
    security = f"{debian.mirror('Debian-Security')} bookworm-security"
    later = "linux-image-6.12-amd64 linux-headers-6.12-amd64"
    return _follow_the_manual("bookworm", security, "linux-image-amd64", later)


def debian_13_and_its_newest_kernel() -> str:
    later = "--target-release trixie-backports linux-image-amd64 linux-headers-amd64"
    backports = f"{debian.mirror()} trixie-backports"
    return _follow_the_manual("trixie", backports, "linux-image-amd64", later)
