# SPDX-License-Identifier: GPL-2.0
"""A real Debian system in a guest, with systemd and a btrfs root, and the manual's recipes."""

import re
import shutil
import textwrap
from pathlib import Path

from ..provision import debian
from ..provision.kernel import Kernel
from ..system import CACHE, ROOT, TOOLS, Word, as_root, empty_directory, expect, lock, run
from .qemu import Guest

PACKAGES = (
    "btrfs-progs dracut-core initramfs-tools kmod make sudo systemd-sysv systemd-zram-generator "
    "udev xz-utils zstd"
)
# Each recipe's page, and words that only its block of commands has.
RECIPES = {
    "install": ("install", "make install"),
    "uninstall": ("install", "make uninstall"),
    "live-patch": ("install", "modules-load.d"),
    "zram-generator": ("boot", "zram-generator.conf"),
    "zramctl": ("boot", "zramctl"),
    "initramfs-tools": ("boot", "update-initramfs"),
    "dracut": ("boot", "dracut"),
    "sign": ("signing", "sign-file"),
    "bookworm": ("debian", "rustc-web"),
    "trixie": ("debian", "rustc rust-src"),
    "switch": ("debian", "insmod"),
    "zswap": ("debian", "zswap"),
    "dkms": ("dkms", "dkms install ."),
}
SETTINGS = {
    "etc/fstab": "/dev/vda / btrfs compress=lzo 0 0\n",
    "etc/hostname": "localhost\n",
    "etc/hosts": "127.0.0.1 localhost\n",
    # The cache, whose paths the guest shares, may be in /tmp, which a boot would empty.
    "etc/tmpfiles.d/tmp.conf": "d /tmp 1777\n",
    # Small images are quick to make and to boot under emulation.
    "etc/initramfs-tools/conf.d/small": "MODULES=list\nCOMPRESSLEVEL=1\nRESUME=none\n",
    "etc/initramfs-tools/modules": "btrfs\nvirtio_pci\nvirtio_blk\n",
    "etc/dracut.conf.d/small.conf": 'dracutmodules="base kernel-modules rootfs-block udev-rules"\n'
    'hostonly=yes\ndo_strip=no\ncompress="zstd -1"\n',
    "etc/systemd/system/test.service": "[Unit]\nAfter=multi-user.target\n"
    "[Service]\nExecStart=/tests/debian/init\nStandardOutput=tty\nTTYPath=/dev/console\n",
    "etc/systemd/system/multi-user.target.d/test.conf": "[Unit]\nWants=test.service\n",
}


def _recipe(page: str, words: str) -> str:
    text = (ROOT / f"Documentation/{page}.rst").read_text()
    blocks = [block for block in re.findall(r"::\n\n((?:    .*\n)+)", text) if words in block]
    expect(len(blocks) == 1, f"{page}.rst has {len(blocks)} blocks of commands with '{words}'")
    # The host has run that one: the guest has no compilers.
    return re.sub(r"(?m)^make KDIR=.*\n", "", textwrap.dedent(blocks[0]))


def remove_tree(root: Path) -> None:
    as_root("rm", "-rf", "--one-file-system", root)


def _base_system(suite: str) -> Path:
    tarball = CACHE / f"debian-{suite}.tar"
    with lock(tarball.name):
        if not tarball.exists():
            print(f"Installing Debian {suite} into the cache; this happens once")
            root, partial = CACHE / f"scratch/debootstrap-{suite}", tarball.with_suffix(".partial")
            remove_tree(root)
            packages = f"--include={','.join(PACKAGES.split())}"
            as_root("debootstrap", "--variant=minbase", packages, suite, root, debian.mirror())
            unneeded = (f"--exclude=./{path}/*" for path in ("var/cache/apt", "var/lib/apt"))
            as_root("tar", "--create", "--file", partial, "--directory", root, *unneeded, ".")
            remove_tree(root)
            partial.rename(tarball)
    return tarball


class System(Guest):
    """Add files to `root`, and then go through the boots of its script."""

    def __init__(self, kernel: Kernel, script: str, suite: str = "bookworm") -> None:
        debian.install({"btrfs-progs": "mkfs.btrfs", "debootstrap": "debootstrap"})
        super().__init__(kernel, script, cpus=1, memory=512)
        self.suite = suite
        # Of the kernel in /boot that the next boot takes.
        self.release = kernel.release
        shutil.copytree(TOOLS / "guest", self.root / "tests")
        shutil.copy(ROOT / "scripts/status.sh", self.root / "tests")
        recipes = {f"recipes/{name}": _recipe(*where) for name, where in RECIPES.items()}
        for name, text in (SETTINGS | recipes).items():
            self.place(name).write_text(text)

    def place(self, name: Word) -> Path:
        path = self.root / str(name).lstrip("/")
        path.parent.mkdir(parents=True, exist_ok=True)
        return path

    def make_disk(self, script: str) -> str:
        """Runs the script inside the system first, and returns what it printed."""
        root, disk = self.home.with_name(f"{self.home.name}-root"), self.add_disk(6 << 10)
        remove_tree(root)
        root.mkdir(parents=True)
        try:
            as_root("tar", "--extract", "--file", _base_system(self.suite), "--directory", root)
            as_root("cp", "--archive", "--no-preserve=ownership", f"{self.root}/.", root)
            own_proc = ("unshare", "--pid", "--fork", f"--mount-proc={root}/proc")
            plain = ("env", "-i", "PATH=/usr/local/bin:/usr/sbin:/usr/bin", "HOME=/root")
            said = as_root(*own_proc, "chroot", root, *plain, "sh", "-ec", script)
            as_root("mkfs.btrfs", "--rootdir", root, disk)
        finally:
            remove_tree(root)
        return said

    def _boot_files(self) -> tuple[Path, Path]:
        """As a boot loader does, takes them from the root filesystem."""
        directory = empty_directory(self.home / "loader")
        pattern = rf"^/(|boot(|/(vmlinuz|initrd.img)-{re.escape(self.release)}))$"
        run("btrfs", "restore", "--path-regex", pattern, self.disks[0], directory)
        boot = directory / "boot"
        return boot / f"vmlinuz-{self.release}", boot / f"initrd.img-{self.release}"

    def go_through(self, *boots: str, first: int = 1) -> str:
        """Each is what that boot adds to the kernel's command line. Returns their logs."""
        fixed = [self.parameters[0], "root=/dev/vda", "rootflags=compress=lzo", "rw"]
        fixed += ["systemd.mask=getty.target", "systemd.mask=serial-getty@ttyS0.service"]
        # A slow host must not time units out, nor the shutdown push a failure out of the report.
        fixed += ["systemd.default_timeout_start_sec=600", "systemd.log_level=warning"]
        logs = ""
        for number, parameters in enumerate(boots, start=first):
            self.log = self.home / f"console-{number}.log"
            self.parameters = [*fixed, f"round={number}", parameters]
            logs += self.run(timeout=1200)
        return logs
