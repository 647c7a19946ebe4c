# SPDX-License-Identifier: GPL-2.0
"""A real Debian system in a guest, with systemd and a btrfs root, and the manual's recipes."""

import re
import shutil
from pathlib import Path

from .. import manual
from ..provision import debian
from ..provision.kernel import Kernel
from ..system import CACHE, ROOT, TOOLS, Word, as_root, empty_directory, lock, run
from .qemu import Guest

PACKAGES = (
    "btrfs-progs dracut-core initramfs-tools kmod make sudo systemd-sysv systemd-zram-generator "
    "udev xz-utils zstd"
)
# Words that only each recipe's block of commands has.
RECIPES = {
    "headers": "linux-headers-$(uname -r |",
    "apt": "lzo-rs-dkms_",
    "board": "lzo-rs-common_",
    "disable": "systemctl disable",
    "purge": "apt purge",
    "initramfs-tools": "tee -a /etc/initramfs-tools",
    "initramfs-tools-off": "/^lzo_rs_live$/d",
    "dracut": "dracut",
    "bookworm": "rustc-web",
    "trixie": "rustc rust-src",
    "live-patch": "modules-load.d",
    "dkms": "dkms install .",
}
SETTINGS = {
    "etc/fstab": "/dev/vda / btrfs compress=lzo 0 0\n",
    "etc/hostname": "localhost\n",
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


def _recipes() -> dict[str, str]:
    # Where it is needed, the package has been made before the boot.
    made = r"(?m)^(make deb|sudo apt install debhelper|lzo-rs-status).*\n"
    recipes = {name: re.sub(made, "", manual.recipe(words)) for name, words in RECIPES.items()}
    for tool, section in (("zram-generator", "[zram0]"), ("zram-tools", "")):
        file, line = manual.swap_setting(tool)
        recipes[tool] = f"mkdir -p $(dirname {file}); printf '%s\\n' '{section}' '{line}' >>{file}"
    return {f"recipes/{name}": text for name, text in recipes.items()}


def _remove_tree(root: Path) -> None:
    as_root("rm", "-rf", "--one-file-system", root)


def _base_system(suite: str) -> Path:
    tarball = CACHE / f"debian-{suite}.tar"
    with lock(tarball.name):
        if not tarball.exists():
            print(f"Installing Debian {suite} into the cache; this happens once")
            root, partial = CACHE / f"scratch/debootstrap-{suite}", tarball.with_suffix(".partial")
            _remove_tree(root)
            packages = f"--include={','.join(PACKAGES.split())}"
            as_root("debootstrap", "--variant=minbase", packages, suite, root, debian.mirror())
            unneeded = (f"--exclude=./{path}/*" for path in ("var/cache/apt", "var/lib/apt"))
            as_root("tar", "--create", "--file", partial, "--directory", root, *unneeded, ".")
            _remove_tree(root)
            partial.rename(tarball)
    return tarball


def _unpack_base_system(suite: str, root: Path) -> None:
    debian.install({"debootstrap": "debootstrap"})
    _remove_tree(root)
    root.mkdir(parents=True)
    as_root("tar", "--extract", "--file", _base_system(suite), "--directory", root)


class System(Guest):
    """Add files to `root`, and then go through the boots of its script."""

    def __init__(
        self, kernel: Kernel, script: str, suite: str = "bookworm", name: str = ""
    ) -> None:
        debian.install({"btrfs-progs": "mkfs.btrfs"})
        super().__init__(kernel, script, cpus=1, memory=512, name=name)
        self.suite = suite
        # Of the kernel in /boot that the next boot takes.
        self.release = kernel.release
        shutil.copytree(TOOLS / "guest", self.root / "tests")
        shutil.copy(ROOT / "scripts/status.sh", self.root / "tests")
        for file, text in (SETTINGS | _recipes() | {"means": kernel.means}).items():
            self.place(file).write_text(text)

    def use_apt(self, *places: str) -> None:
        """For the script of `make_disk`. Each place is a mirror and a suite."""
        sources = "".join(f"deb {place} main\n" for place in places)
        self.place("etc/apt/sources.list").write_text(sources)
        settings = 'APT::Get::Assume-Yes "true";\nAPT::Install-Recommends "false";\n'
        settings += 'APT::Cmd::Disable-Script-Warning "true";\nDpkg::Use-Pty "false";\n'
        proxies = re.findall(r"(?m)^Acquire::\w+::Proxy.*\n", run("apt-config", "dump"))
        self.place("etc/apt/apt.conf.d/quiet").write_text("".join([settings, *proxies]))
        self.place("etc/dpkg/dpkg.cfg.d/quick").write_text("force-unsafe-io\n")
        shutil.copyfile("/etc/hosts", self.place("etc/hosts"))

    def place(self, name: Word) -> Path:
        path = self.root / str(name).lstrip("/")
        path.parent.mkdir(parents=True, exist_ok=True)
        return path

    def make_disk(self, script: str) -> str:
        """Runs the script inside the system first, and returns what it printed."""
        root, disk = self.home.with_name(f"{self.home.name}-root"), self.add_disk(6 << 10)
        # For swap.
        self.add_disk(1 << 10)
        try:
            _unpack_base_system(self.suite, root)
            as_root("cp", "--archive", "--no-preserve=ownership", f"{self.root}/.", root)
            own_proc = ("unshare", "--pid", "--fork", f"--mount-proc={root}/proc")
            plain = ("env", "-i", "PATH=/usr/local/bin:/usr/sbin:/usr/bin", "HOME=/root")
            script = f"export DEBIAN_FRONTEND=noninteractive\n{script}"
            script += "apt-get clean; echo 127.0.0.1 localhost >/etc/hosts"
            said = as_root(*own_proc, "chroot", root, *plain, "sh", "-ec", script)
            as_root("mkfs.btrfs", "--rootdir", root, disk)
        finally:
            _remove_tree(root)
        return said

    def _boot_files(self) -> tuple[Path, Path]:
        """As a boot loader does, takes them from the root filesystem."""
        directory = empty_directory(self.home / "loader")
        pattern = rf"^/(|boot(|/(vmlinuz|initrd.img)-{re.escape(self.release)}))$"
        run("btrfs", "restore", "--path-regex", pattern, self.disks[0], directory)
        boot = directory / "boot"
        return boot / f"vmlinuz-{self.release}", boot / f"initrd.img-{self.release}"

    def boot_round(self, number: int, parameters: str = "", *, to_the_end: bool = True) -> str:
        """Adds `parameters` to the kernel's command line. Returns the log."""
        fixed = [self.parameters[0], "root=/dev/vda", "rootflags=compress=lzo", "rw"]
        fixed += ["systemd.mask=getty.target", "systemd.mask=serial-getty@ttyS0.service"]
        # A slow host must not time units out, nor the shutdown push a failure out of the report.
        fixed += ["systemd.default_timeout_start_sec=600", "systemd.log_level=warning"]
        self.log = self.home / f"console-{len(list(self.home.glob('console-*'))) + 1}.log"
        self.parameters = [*fixed, f"round={number}", parameters]
        return (self.run if to_the_end else self.boot)(timeout=3000)
