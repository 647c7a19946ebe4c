# SPDX-License-Identifier: GPL-2.0
"""The packages: what they hold, and the life of the Debian one in a guest."""

import re
import shutil
from collections import Counter
from functools import cache
from pathlib import Path

from .. import manual
from ..guests.debian_system import System
from ..provision import debian, modules, toolchain
from ..provision.kernel import BASE
from ..provision.stock import DEBIAN_6_1
from ..system import Word, as_root, expect, lock, refused, run
from . import trees

TOOLS = {
    "deb": "debhelper lintian",
    "rpm": "rpm",
    "pkgbuild": "makepkg pacman-package-manager libarchive-tools fakeroot",
}
PREPARATION = """
apt-get update
apt-get install {swap_tool}
{swap_setting}
flavour={flavour} updates='{updates}' bash -eu -o pipefail -c \\
    'touch /config; . /tests/lib/common.sh; . /tests/debian/prepare.sh'
"""
# The kernel that resumes logs each call to either decoder.
RESUME = (
    "tp_printk kprobe_event=p:c_decoder,lzo1x_decompress_safe+5;"
    "p:rust_decoder,lzo_rs_live:live_lzo1x_decompress_safe"
)
# Under emulation these take minutes to unpack and to index.
UNNEEDED = "net sound drivers/net drivers/gpu drivers/media drivers/staging drivers/infiniband \
drivers/iio drivers/usb drivers/scsi drivers/hwmon drivers/comedi drivers/input drivers/hid"


def _install_tools(target: str) -> None:
    toolchain.set_up()
    debian.install(dict.fromkeys(TOOLS[target].split(), ""))


@cache
def package(target: str, version: str = "", *, broken: bool = False) -> Path:
    """As `make TARGET` makes it, of another version or with a source that does not compile."""
    _install_tools(target)
    name = f"package-{target}-{version}{'-broken' * broken}"
    with lock(name):
        project = trees.fresh_project(name)
        if version:
            trees.edit_file(project, "Cargo.toml", f'"{modules.version()}"', f'"{version}"')
            (project / "scripts" / f"only-in-{version}.sh").write_text(
                "# Only this version has it.\n"
            )
        if broken:
            trees.edit_file(project, "lzo_rs_core.rs", r"\Z", 'compile_error!("broken");')
        (file,) = re.findall(r"(?m)^Made (.*)", run("make", target, cwd=project))
    return project / str(file)


def _lint(deb: Path) -> None:
    run("lintian", "--allow-root", "--fail-on=error", deb)


def _files(root: Path) -> dict[str, bytes]:
    """Less what each packaging system adds, and wherever it keeps its units."""
    names = {str(path.relative_to(root)): path for path in root.rglob("*") if path.is_file()}
    return {
        name.removeprefix("usr/"): path.read_bytes().removesuffix(b'AUTOINSTALL="yes"\n')
        for name, path in names.items()
        if re.match(r"(usr/)?(bin|lib|share/(doc/)?lzo-rs)/(?!sysimage|lzo-rs/older-images)", name)
    }


def debian_package() -> str:
    deb, version = package("deb"), modules.version()
    expect(deb.name == f"lzo-rs-dkms_{version}_all.deb", f"it is named {deb.name}")
    _lint(deb)
    needs = run("dpkg-deb", "--field", deb, "Depends")
    for suite in ("bookworm", "trixie"):
        chosen = debian.Suite(suite).would_install(needs)
        kernels = [name for name in chosen if name.startswith(("linux-headers", "linux-image"))]
        expect("dkms" in chosen and not kernels, f"on {suite} it brings {kernels}")
    return deb.name


def the_same_files_in_each() -> str:
    roots = {name: trees.scratch(f"root-{name}") for name in TOOLS}
    run("dpkg-deb", "--extract", package("deb"), roots["deb"])
    rpm: list[Word] = ["rpm", "--root", roots["rpm"], "--nodeps", "--noscripts"]
    as_root(*rpm, "--install", package("rpm"))
    as_root("chown", "--recursive", "--reference", roots["deb"], roots["rpm"])
    run("bsdtar", "--extract", "--file", package("pkgbuild"), "--directory", roots["pkgbuild"])
    wanted = _files(roots["deb"])
    for name in (
        "lib/systemd/system/lzo-rs.service",
        "lib/systemd/system-preset/80-lzo-rs.preset",
        "lib/systemd/system/systemd-hibernate-resume.service.d/lzo-rs.conf",
        "share/doc/lzo-rs/CHANGELOG.md",
    ):
        expect(name in wanted, f"{name} is missing")
    for name, root in roots.items():
        differing = sorted({file for file, _ in _files(root).items() ^ wanted.items()})
        expect(not differing, f"in the package of `make {name}`, these differ: {differing}")
    BASE.build()
    run("make", f"KDIR={BASE.tree}", cwd=roots["rpm"] / "usr/share/lzo-rs")
    return f"{len(wanted)} files"


def cross_built_package() -> str:
    """By the manual's recipe. Short of it, the messages name the causes."""
    _install_tools("deb")
    debian.install({"gcc-aarch64-linux-gnu": "aarch64-linux-gnu-gcc"})
    project, board = trees.fresh_project("package-cross"), debian.Suite("bookworm", "arm64")
    (headers,) = board.dependencies("linux-headers-arm64", "linux-headers-")
    (kbuild,) = board.dependencies(headers, "linux-kbuild-")
    board.download(project, headers, *board.dependencies(headers, "linux-headers-"), kbuild)
    recipe = manual.recipe("dpkg-deb --extract")
    for script, cause in (
        (re.sub(r"(?m)^sed .*", "", recipe), "which does not exist"),
        (recipe, "fixdep, one of Kbuild's own programs, does not run"),
    ):
        said = refused("sh", "-ec", script, cwd=project)
        right = cause in said and said.count("Fix: ") == said.count("'Without a compiler'") == 1
        expect(right, f"expected '{cause}' alone, and got:\n{said}")

    shutil.rmtree(project / "headers")
    next(project.glob("linux-kbuild*.deb")).unlink()
    debian.Suite("bookworm").download(project, kbuild)
    run("sh", "-ec", recipe, cwd=project)
    (deb,) = project.glob(f"{headers.replace('linux-headers', 'lzo-rs-modules')}_*_arm64.deb")
    for each in (deb, *project.glob("lzo-rs-common_*")):
        _lint(each)
    run("dpkg-deb", "--extract", deb, root := trees.scratch("root-binary"))
    found = {file.name: run("modinfo", "-F", "vermagic", file) for file in root.rglob("*.ko")}
    expect(found.keys() == {"lzo_rs.ko", "lzo_rs_live.ko"}, f"it has {found}")
    expect(all("aarch64" in magic for magic in found.values()), f"it has {found}")
    return f"{deb.name}, {deb.stat().st_size >> 10} KiB"


def whole_life(flavour: str) -> str:
    """One flavour has zram-generator, zswap and hibernation; the other, zram-tools and dracut."""
    DEBIAN_6_1.build()
    generic = flavour == "amd64"
    system = System(DEBIAN_6_1, "debian/package", name=flavour)
    system.cpus, system.memory = 1, 1024
    system.use_apt(f"{debian.mirror()} bookworm")
    excluded = (f"path-exclude=/lib/modules/*/kernel/{name}/*\n" for name in UNNEEDED.split())
    system.place("etc/dpkg/dpkg.cfg.d/small").write_text("".join(excluded))
    # Compiling `core` under emulation takes minutes, so the preparation leaves one.
    system.place("etc/sudoers.d/core").write_text("Defaults env_keep += LZO_RS_CORE_CACHE\n")
    modules.copy_sources(system.place("root/lzo-rs"))
    said = system.make_disk(
        PREPARATION.format(
            flavour=flavour,
            swap_tool="udev" if generic else "zram-tools systemd-zram-generator-",
            swap_setting=f"sh -e /recipes/zram-{'generator' if generic else 'tools'}",
            updates=f"{debian.mirror('Debian-Security')} bookworm-security",
        )
    )
    ((first, second),) = re.findall(r"(?m)^releases: (\S+) (\S+)", said)
    system.release = first
    logs, blocks = "", 0
    if generic:
        logs = system.boot_round(1, "resume=/dev/vdb", to_the_end=False)
        expect("lzo-rs guest:" not in logs, f"the guest did not hibernate; see {system.log}")
    logs += (resumed := system.boot_round(1, f"resume=/dev/vdb {RESUME}" if generic else ""))
    if generic:
        # The crypto API's self-tests come before that.
        reading = resumed.partition("Loading and decompressing image")[2]
        calls = Counter(re.findall(r"\b(rust|c)_decoder: ", reading))
        blocks = calls["rust"]
        expect(blocks > 100 and not calls["c"], f"the image was read by {calls}")
    for number, system.release in enumerate((second, second, first), start=2):
        logs += system.boot_round(number)
    served = " ".join(re.findall(r"(?m)^round \d: (\S+) served", logs))
    expect(served.count("c") == 5, f"they served so: {served}")
    return served + f"; Rust read the image's {blocks} blocks" * generic


CHECKS = (debian_package, the_same_files_in_each, cross_built_package)
