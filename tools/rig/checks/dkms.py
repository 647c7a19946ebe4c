# SPDX-License-Identifier: GPL-2.0
"""dkms.conf, the kernel hook and the packages' scripts, with dkms 2.8, 3.0 and the newest."""

import re
from functools import cache, partial
from pathlib import Path

from .. import manual
from ..guests.scratch_system import ScratchSystem
from ..provision import modules
from ..provision.stock import DEBIAN_6_1
from ..system import ROOT, expect, run
from . import host, make_install, trees
from .packages import package

SUITES = ("bullseye", "bookworm", "sid")
OLD, NEW, NEWEST = "6.1.0-1-old", "6.1.0-2-new", "6.1.0-3-newest"
LATER = "9.0.0"
# `make` refuses headers with this option, and compiles nothing.
REFUSED = "CONFIG_KMSAN"
LEFT_OVER = "find /usr/src /var/lib/dkms /lib/modules/ /etc/kernel -name '*lzo[-_]rs*'"


@cache
def _tarball() -> Path:
    repository = host.snapshot_repository()
    tarball = repository / run("make", "--silent", "dist", cwd=repository).strip()
    directory = trees.scratch("unpacked")
    run("tar", "--extract", "--file", tarball, cwd=directory)
    return directory / tarball.name.removesuffix(".tar.gz")


def _refused_headers() -> Path:
    return trees.altered_tree(DEBIAN_6_1, append=f"{REFUSED.removeprefix('CONFIG_')}=y")


def _recipe(words: str, release: str) -> str:
    """The manual's commands for root, and for a kernel that is not the running one."""
    text = manual.recipe(words).replace("sudo ", "").replace("install .", "install . -k RELEASE")
    text = re.sub(r"(?m)^(apt|systemctl) .*", "", text)
    return text.replace("VERSION", modules.version()).replace("RELEASE", release)


def _dpkg(version: str = "", *, broken: bool = False) -> str:
    return f"dpkg --force-depends --install {package('deb', version, broken=broken)}"


def _expect_nothing_left(system: ScratchSystem) -> None:
    system.expect_installed({})
    left = system.run(LEFT_OVER)
    expect(not left, f"these are left:\n{left}")


def _expect_one_failed_build(system: ScratchSystem, moment: str, release: str) -> None:
    said = system.run_hooks(moment, release)
    right = said.count("Bad return status") == said.count(REFUSED) == 1
    expect(right and "keeps its own LZO" in said, f"the hooks said:\n{said}")


def plain_assignments() -> None:
    for line in (ROOT / "dkms.conf").read_text().splitlines():
        expect(re.fullmatch(r'|#.*|[A-Z_]+(\[\d\])?="[^"`(]*"', line), f"dkms.conf has: {line}")


def by_hand(suite: str) -> None:
    system, version = ScratchSystem(suite), modules.version()
    key, certificate = make_install.new_key(trees.scratch("key"))
    signer = DEBIAN_6_1.tree / "scripts/sign-file"
    system.run(f"""
        echo 'exec {signer} sha256 {key} {certificate} "$2"' >/etc/dkms/sign
        chmod +x /etc/dkms/sign
        printf '%s\\n' sign_tool=/etc/dkms/sign sign_file={signer} mok_signing_key={key} \\
            mok_certificate={certificate} >>/etc/dkms/framework.conf
    """)
    system.add_kernel(OLD)
    system.run(f"cd {_tarball()}\n{_recipe('dkms install .', OLD)}")
    system.expect_installed({OLD: version})
    system.says("stranger\nstranger\n", f"modinfo -k {OLD} -F signer lzo_rs lzo_rs_live")

    system.add_kernel(NEW, _refused_headers())
    _expect_one_failed_build(system, "postinst", NEW)
    system.add_kernel(NEW)
    system.run(f"dkms install --no-depmod lzo-rs/{version} -k {NEW}")
    system.run(f"! grep lzo_rs /lib/modules/{NEW}/modules.dep")
    system.run(f"depmod {NEW}")
    system.expect_installed({OLD: version, NEW: version})
    system.run(_recipe("dkms remove", OLD))
    _expect_nothing_left(system)


def new_kernels(suite: str) -> None:
    system, version = ScratchSystem(suite), modules.version()
    system.add_kernel(OLD, _refused_headers())
    system.add_kernel(NEW)
    # The later build overwrites the log of the one that fails.
    system.says(REFUSED, _dpkg())
    system.expect_installed({NEW: version})
    for moment in ("postinst", "header_postinst"):
        _expect_one_failed_build(system, moment, OLD)

    system.add_kernel(NEWEST)
    for file, text in (("lzo-rs.conf", "AUTOINSTALL="), ("no-autoinstall", "")):
        system.run(f"echo {text} >/etc/dkms/{file}")
        system.run_hooks("postinst", NEWEST)
        system.expect_installed({NEW: version})
        system.run(f"rm /etc/dkms/{file}")

    # With the last kernel that has the modules, dkms up to 3.0.12 forgets the source too.
    system.run_hooks("prerm", NEW)
    system.expect_installed({})
    system.run_hooks("header_postinst", NEWEST)
    system.expect_installed({NEWEST: version})
    expect("Building" not in system.run_hooks("postinst", NEWEST), "it built them again")

    # Another build of the same release must not get these modules.
    system.run_hooks("preinst", NEWEST)
    system.expect_installed({})

    source = f"/usr/src/lzo-rs-{version}"
    for part in ("lzo_rs", "scripts"):
        system.run(f"mv {source}/{part} /usr/src/aside")
        system.run_hooks("postinst", NEWEST)
        system.expect_installed({})
        system.run(f"mv /usr/src/aside {source}/{part}")
    system.run(_recipe("dkms install --force", NEWEST))
    system.expect_installed({NEWEST: version})

    system.run("dpkg --remove lzo-rs-dkms")
    expect("lzo-rs" not in system.run_hooks("postinst", NEWEST), "the hook outlasts its package")
    system.run("dpkg --purge lzo-rs-dkms")
    _expect_nothing_left(system)


def other_versions(suite: str) -> None:
    system, version = ScratchSystem(suite), modules.version()
    system.add_kernel(OLD)
    system.run(_dpkg(LATER))
    said = system.says(f"which keeps lzo-rs {LATER}", _dpkg(broken=True))
    expect("error: broken" in said, f"it gave no cause:\n{said}")
    system.expect_installed({OLD: LATER})

    system.run(_dpkg())
    system.expect_installed({OLD: version})
    system.run(f"test ! -e /usr/src/lzo-rs-{LATER}")
    system.says("which keeps the earlier build", _dpkg(broken=True))
    system.expect_installed({OLD: version})

    # The disk fills up while the source is copied.
    full = trees.with_program("cp", 'mkdir -p "$3/scripts"; exit 1')["PATH"]
    system.run(f"! PATH={full} /usr/lib/lzo-rs/dkms install")
    system.run(f"diff -r /usr/share/lzo-rs /usr/src/lzo-rs-{version}")

    system.run("dpkg --purge lzo-rs-dkms")
    _expect_nothing_left(system)


def kernel_without_a_means() -> None:
    system = ScratchSystem("bookworm")
    means = "LIVEPATCH|DYNAMIC_FTRACE_WITH_.*|KPROBES"
    system.add_kernel(OLD, trees.altered_tree(DEBIAN_6_1, unset=means))
    system.run(_dpkg())
    system.expect_installed({OLD: modules.version()})
    system.says("it needs CONFIG_KPROBES", f"modinfo -k {OLD} -F obstacle lzo_rs_live")


def _life_with_autoinstall(target: str, install: str, remove: str) -> None:
    """With Fedora's setting, by which `dkms install` regenerates every initramfs."""
    system, version = ScratchSystem("sid"), modules.version()
    system.run("echo 'post_transaction=\"touch /boot/regenerated\"' >>/etc/dkms/framework.conf")
    system.add_kernel(OLD)
    system.run(f"{install} {package(target, '0.0.1')}")
    system.run(f"{install} {package(target)}")
    system.expect_installed({OLD: version})
    # No file of the earlier version has got into the copy.
    system.run(f"diff -r /usr/share/lzo-rs /usr/src/lzo-rs-{version}")

    system.run("rm /boot/regenerated")
    system.add_kernel(NEW)
    system.run(f"dkms kernel_postinst -k {NEW}; test ! -e /boot/regenerated")
    system.expect_installed({OLD: version, NEW: version})
    system.run(f"{remove} lzo-rs-dkms")
    _expect_nothing_left(system)


def life_with_rpm() -> None:
    rpm = "rpm --dbpath /var/lib/scratch-rpm --nodeps"
    _life_with_autoinstall("rpm", f"{rpm} --upgrade", f"{rpm} --erase")


def life_with_pacman() -> None:
    pacman = "pacman --config /dev/null --dbpath /boot --noconfirm --nodeps --nodeps"
    _life_with_autoinstall("pkgbuild", f"{pacman} --upgrade", f"{pacman} --remove")


CHECKS = {
    f"{check.__name__.replace('_', ' ')}, {suite}": partial(check, suite)
    for suite in SUITES
    for check in (by_hand, new_kernels, other_versions)
} | {
    check.__name__.replace("_", " "): partial(check)
    for check in (plain_assignments, kernel_without_a_means, life_with_rpm, life_with_pacman)
}
