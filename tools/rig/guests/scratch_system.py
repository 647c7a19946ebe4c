# SPDX-License-Identifier: GPL-2.0
"""This machine's own files under a scratch layer, with a real dkms and mock kernels.

Packages can be installed there and kernel hooks run, and the machine itself stays as it is.
"""

import os
import re
from pathlib import Path

from ..provision import debian
from ..provision.stock import DEBIAN_6_1
from ..system import CACHE, Word, as_root, expect, lock

# In a mount namespace of its own. An empty /run keeps the packages from this machine's systemd.
ENTER = """
cd "$1"
for name in etc usr var; do
    mkdir -p $name/upper $name/work
    mount -t overlay overlay -o "lowerdir=/$name,upperdir=$name/upper,workdir=$name/work" /$name
done
for name in boot etc/dkms etc/kernel run usr/lib/modules var/lib/dkms; do
    mkdir -p "empty/$name" "/$name"
    mount --no-mtab --bind "empty/$name" "/$name"
done
exec sh -ec "$2"
"""


def _unpacked_dkms(suite: str) -> Path:
    directory = CACHE / f"dkms-{suite}"
    with lock(directory.name):
        if not directory.exists():
            debian.Suite(suite).unpack(directory, "dkms")
    return directory


class ScratchSystem:
    def __init__(self, suite: str) -> None:
        """It has the dkms of that release of Debian."""
        DEBIAN_6_1.build()
        debian.install({"openssl": "openssl", "lsb-release": "lsb_release"})
        self._home = CACHE / "scratch/system"
        as_root("rm", "-rf", "--one-file-system", self._home)
        self._home.mkdir(parents=True)
        dkms = _unpacked_dkms(suite)
        self.run(f"cp -R {dkms}/etc {dkms}/usr /")

    def run(self, script: str) -> str:
        """As root. It returns what the script printed, and the script must succeed."""
        kept: list[Word] = [f"PATH={os.environ['PATH']}", f"LZO_RS_CORE_CACHE={self._core_cache()}"]
        enter: list[Word] = ["unshare", "--mount", "sh", "-ec", ENTER, "sh", self._home]
        return as_root("env", *kept, *enter, script)

    @staticmethod
    def _core_cache() -> Path:
        """Root writes to it, so it is not the one that the other checks use."""
        return CACHE / "core-of-root"

    def says(self, words: str, script: str) -> str:
        said = self.run(script)
        expect(words in said, f"expected '{words}' from `{script}`, and got:\n{said}")
        return said

    def add_kernel(self, release: str, headers: Path | None = None) -> None:
        """It has Debian's headers, unless others are given."""
        # dkms takes a kernel without any module for one that is gone.
        (module,) = DEBIAN_6_1.root.glob("**/kernel/crypto/lz4.ko")
        self.run(
            f"mkdir -p /lib/modules/{release}/kernel; cd /lib/modules/{release}\n"
            f"cp {module} kernel\n"
            "touch modules.order modules.builtin modules.builtin.modinfo\n"
            f"ln -sfn {headers or DEBIAN_6_1.tree} build; depmod {release}"
        )

    def run_hooks(self, moment: str, release: str) -> str:
        """As a kernel's package does, which fails if one of them does."""
        return self.run(f"run-parts --exit-on-error --arg={release} /etc/kernel/{moment}.d")

    def expect_installed(self, wanted: dict[str, str]) -> None:
        """Each kernel's version of both modules, by the word of dkms and of modinfo."""
        status = self.run("dkms status")
        listed = re.findall(r"(?m)^lzo-rs\W+([\d.]+), (\S+), \w+: installed$", status)
        expect({release: version for version, release in listed} == wanted, f"dkms says:\n{status}")
        for release in self.run("ls /lib/modules").split():
            found = self.run(f"modinfo -k {release} -F version lzo_rs lzo_rs_live 2>&- || true")
            versions = [wanted[release]] * 2 if release in wanted else []
            expect(found.split() == versions, f"Linux {release} has the versions {found.split()}")
