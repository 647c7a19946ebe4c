# SPDX-License-Identifier: GPL-2.0
"""The packages: what they hold, and the life of the Debian one in a guest."""

import re
import shutil
from functools import cache
from pathlib import Path

from ..guests.debian_system import System, remove_tree, unpack_base_system
from ..provision import debian, modules, release, toolchain
from ..provision.kernel import BASE, Kernel
from ..provision.stock import DEBIAN_6_1, DEBIAN_6_12_ARM64
from ..system import CACHE, Word, as_root, expect, lock, run
from . import trees
from .module_tree import ModuleTree

TOOLS = {
    "deb": "debhelper lintian",
    "rpm": "rpm",
    "pkgbuild": "makepkg pacman-package-manager libarchive-tools fakeroot",
}
# Before the first boot, while there is a network. The suite's first kernel is older than that of
# its updates, which wait in apt's cache. An earlier release is installed, and is not loaded.
PREPARATION = """
export DEBIAN_FRONTEND=noninteractive LZO_RS_CORE_CACHE=/root/core
cp /etc/hosts.outside /etc/hosts
apt-get update
apt-get install linux-image-{flavour} linux-headers-{flavour} {swap_tool}
apt-get satisfy "$(dpkg-deb --field /root/packages/*.deb Depends)"
release=$(ls /lib/modules)
{earlier_install}
dpkg-deb --extract /root/packages/*.deb /tmp/new
make -C /tmp/new/usr/src/lzo-rs-* KDIR="/lib/modules/$release/build"
echo 'deb {updates} main' >>/etc/apt/sources.list
apt-get update
apt-get install --download-only linux-image-{flavour} linux-headers-{flavour}
mkdir -p /boot/grub
echo 127.0.0.1 localhost >/etc/hosts
echo "first: $release"
ls /var/cache/apt/archives
"""
# Under emulation these take minutes to unpack and to index.
UNNEEDED = "net sound drivers/net drivers/gpu drivers/media drivers/staging drivers/infiniband \
drivers/iio drivers/usb drivers/scsi drivers/hwmon drivers/comedi drivers/input drivers/hid"


def _make(target: str, *arguments: str, project: Path | None = None) -> Path:
    toolchain.set_up()
    debian.install(dict.fromkeys(TOOLS[target.removesuffix("-binary")].split(), ""))
    project = project or trees.fresh_project(f"package-{target}")
    (name,) = re.findall(r"(?m)^Made (.*)", run("make", target, *arguments, cwd=project))
    return project / str(name)


@cache
def _deb() -> Path:
    with lock("deb"):
        return _make("deb")


def _lint(package: Path) -> None:
    run("lintian", "--allow-root", "--fail-on=error", package)


def _files(root: Path) -> dict[str, bytes]:
    """Less what each packaging system adds, and wherever it keeps its units."""
    names = {str(path.relative_to(root)): path for path in root.rglob("*") if path.is_file()}
    return {
        name.removeprefix("usr/"): path.read_bytes()
        for name, path in names.items()
        if re.match(r"(usr/)?(bin|lib|src)/(?!sysimage)", name)
    }


def debian_package() -> str:
    version = run("sh", "scripts/version.sh").strip()
    expect(_deb().name == f"lzo-rs-dkms_{version}_all.deb", f"it is named {_deb().name}")
    _lint(_deb())
    needs = run("dpkg-deb", "--field", _deb(), "Depends")
    for suite in ("bookworm", "trixie"):
        chosen = debian.Suite(suite).would_install(needs)
        expect("linux-headers-amd64" in chosen, f"on {suite} it brings no headers")
    return _deb().name


def the_same_files_in_each() -> str:
    roots = {name: trees.scratch(f"root-{name}") for name in TOOLS}
    run("dpkg-deb", "--extract", _deb(), roots["deb"])
    rpm: list[Word] = ["rpm", "--root", roots["rpm"], "--nodeps", "--noscripts"]
    as_root(*rpm, "--install", _make("rpm"))
    as_root("chown", "--recursive", "--reference", roots["deb"], roots["rpm"])
    run("bsdtar", "--extract", "--file", _make("pkgbuild"), "--directory", roots["pkgbuild"])
    wanted = _files(roots["deb"])
    for name in ("bin/lzo-rs-status", "lib/systemd/system/lzo-rs.service"):
        expect(name in wanted, f"{name} is missing")
    for name, root in roots.items():
        differing = sorted({file for file, _ in _files(root).items() ^ wanted.items()})
        expect(not differing, f"in the package of `make {name}`, these differ: {differing}")
    BASE.build()
    run("make", f"KDIR={BASE.tree}", cwd=next(roots["rpm"].glob("usr/src/*")))
    return f"{len(wanted)} files"


def _binary(kernel: Kernel) -> tuple[Path, Path]:
    """The package, and where it is unpacked."""
    package = _make("deb-binary", *kernel.project_variables(), project=modules.build(kernel))
    _lint(package)
    needs = run("dpkg-deb", "--field", package, "Depends").strip()
    expect(needs == "kmod", f"it depends on {needs}")
    root = trees.scratch("root-binary")
    run("dpkg-deb", "--extract", package, root)
    return package, root / "usr/lib/lzo-rs"


def cross_built_package() -> str:
    package, tree = _binary(DEBIAN_6_12_ARM64)
    expect(package.name.endswith("_arm64.deb"), f"it is named {package.name}")
    for name in ("lzo_rs.ko", "lzo_rs_live.ko"):
        magic = run("modinfo", "--field=vermagic", next(tree.glob(f"staged/*/{name}")))
        expect(magic.startswith(DEBIAN_6_12_ARM64.release), f"{name} is for {magic}")
    return f"{package.name}, {package.stat().st_size >> 10} KiB"


def binary_package_keeps_lzo_loadable() -> None:
    """With stand-ins, and over `make install`. dpkg installs, upgrades and purges it."""
    package, _ = _binary(BASE)
    root, own = CACHE / "scratch/dpkg-root", ModuleTree.fresh(BASE)
    original = own.contents()
    run(*own.make("install"))
    unpack_base_system("bookworm", root)
    try:
        as_root("cp", "--archive", own.root / "lib/modules", root / "usr/lib")
        as_root("cp", package, root / "package.deb")
        tree = ModuleTree(BASE, root / "usr")
        enabled = root / "etc/systemd/system/sysinit.target.wants/lzo-rs.service"
        for _ in range(2):
            as_root("chroot", root, "dpkg", "--install", "package.deb")
            tree.expect_codec("rust")
            found = [file.parent.name for file in tree.directory.glob("**/lzo_rs.ko")]
            expect(found == ["lzo-rs"] and enabled.is_symlink(), f"lzo_rs.ko is in {found}")
        as_root("chroot", root, "dpkg", "--purge", "lzo-rs-modules")
        tree.expect_contents(original)
        expect(not enabled.is_symlink(), "the unit is still enabled")
    finally:
        remove_tree(root)


def whole_life(flavour: str) -> str:
    """The flavours also differ in what sets zram up, and in how the earlier release came."""
    DEBIAN_6_1.build()
    system = System(DEBIAN_6_1, "debian/package", name=flavour)
    system.cpus, system.memory = 1, 1024
    system.use_apt(f"{debian.mirror()} bookworm")
    excluded = (f"path-exclude=/lib/modules/*/kernel/{name}/*\n" for name in UNNEEDED.split())
    system.place("etc/dpkg/dpkg.cfg.d/small").write_text("".join(excluded))
    # Compiling `core` under emulation takes minutes, so the preparation leaves one.
    system.place("etc/sudoers.d/core").write_text("Defaults env_keep += LZO_RS_CORE_CACHE\n")
    shutil.copy(_deb(), system.place(f"root/packages/{_deb().name}"))
    with lock("release"):
        shutil.copytree(release.source(release.LATEST), system.place("root/lzo-rs"))
    if flavour == "amd64":
        swap_tool, earlier = "grub2-common", 'dkms install /root/lzo-rs -k "$release"'
        settings = "[zram0]\ncompression-algorithm = zstd\n"
        system.place("etc/systemd/zram-generator.conf").write_text(settings)
    else:
        swap_tool = "zram-tools systemd-zram-generator-"
        earlier = 'make -C /root/lzo-rs install KDIR="/lib/modules/$release/build"'
    updates = f"{debian.mirror('Debian-Security')} bookworm-security"
    said = system.make_disk(
        PREPARATION.format(
            flavour=flavour, swap_tool=swap_tool, earlier_install=earlier, updates=updates
        )
    )
    (first,) = re.findall(r"(?m)^first: (.*)", said)
    (second,) = {*re.findall(rf"(?m)^linux-image-(\d.*-{flavour})_", said)} - {first}
    boots = (
        (first, ""),
        (first, "zswap.enabled=1 zswap.compressor=lzo-rle"),
        (second, "degraded"),
        (first, ""),
        (second, ""),
        (second, ""),
    )
    logs = ""
    for number, (system.release, parameters) in enumerate(boots, start=1):
        logs += system.go_through(parameters, first=number)
    served = re.findall(r"(?m)^round \d, \S+ (\w+) served", logs)
    expect(served == "c rust rust c rust rust c c rust c".split(), f"they served so: {served}")
    return f"{first} to {second}"


CHECKS = (
    debian_package,
    the_same_files_in_each,
    cross_built_package,
    binary_package_keeps_lzo_loadable,
)
