# SPDX-License-Identifier: GPL-2.0
"""Tests of dkms.conf, with dkms 2.8, 3.0 and the newest."""

import os
import re
import shutil
from functools import cache, partial
from pathlib import Path

from ..provision import debian
from ..provision.stock import DEBIAN_6_1
from ..system import CACHE, Word, empty_directory, expect, refused, run, write_program
from . import host, make_install, trees
from .make_install import OURS, ModuleTree

SUITES = ("bullseye", "bookworm", "sid")


def _unpacked(suite: str) -> Path:
    """Only unpacked, so that it has no hold on this machine's kernels."""
    directory = CACHE / f"dkms-{suite}"
    if not directory.exists():
        debian.Suite(suite).unpack(directory, "dkms")
    return directory


@cache
def _tarball() -> Path:
    repository = host.snapshot_repository()
    tarball = repository / run("make", "--silent", "dist", cwd=repository).strip()
    directory = trees.scratch("unpacked")
    run("tar", "--extract", "--file", tarball, cwd=directory)
    return directory / tarball.name.removesuffix(".tar.gz")


class Dkms:
    """dkms, with lzo-rs added, and scratch directories for all that it writes."""

    def __init__(self, suite: str) -> None:
        debian.install({"fakeroot": "fakeroot"})
        self.tree, self.headers = ModuleTree(DEBIAN_6_1), DEBIAN_6_1.tree
        self.home = trees.scratch("dkms")
        self.version = run("sh", "scripts/version.sh").strip()
        self.package = f"lzo-rs/{self.version}"
        # dkms runs `depmod -a RELEASE`, whatever its install tree is.
        depmod = f"() {{ command depmod -b '{self.tree.root}' \"$2\"; }}"
        key, certificate = make_install.new_key(self.home)
        signer = DEBIAN_6_1.tree / "scripts/sign-file"
        sign = f'{signer} sha256 {key} {certificate} "$2"'
        self._program: list[Word] = [
            # dkms insists on root even for scratch trees.
            *([] if os.geteuid() == 0 else ["fakeroot"]),
            *("env", f"BASH_FUNC_depmod%%={depmod}"),
            *(f"sign_file={signer}", f"mok_signing_key={key}", f"mok_certificate={certificate}"),
            f"sign_tool={write_program(self.home / 'sign', sign)}",
            _unpacked(suite) / "usr/sbin/dkms",
            *("--installtree", self.tree.directory.parent, "-k", DEBIAN_6_1.release),
        ]
        if suite == "bullseye":
            # With --kernelsourcedir, it would run `make mrproper` in the headers.
            self._program += ["--no-prepare-kernel", "--no-clean-kernel"]
        for option in ("--dkmstree", "--sourcetree"):
            self._program += [option, empty_directory(self.home / option.lstrip("-"))]
        run(*self.command("add", _tarball()))

    def command(self, *arguments: Word) -> list[Word]:
        return [*self._program, "--kernelsourcedir", self.headers, *arguments]

    def expect_installed(self, *names: str) -> list[Path]:
        status = run(*self.command("status"))
        installed = re.findall(r"(?m)^lzo-rs\W+([\d.]+),.*installed", status)
        expect(installed == [self.version] * bool(names), f"dkms says:\n{status}")
        expect("WARNING" not in status, f"dkms says:\n{status}")
        return self.tree.expect_added(*names)

    def expect_failure(self, cause: str) -> str:
        """A kernel's package, which runs `autoinstall`, must install all the same."""
        said = run(*self.command("autoinstall"))
        (log,) = re.findall(r"Consult (\S+make.log)", said)
        text = Path(log).read_text()
        expect(cause in text, f"expected '{cause}' in:\n{text}")
        refused(*self.command("install", self.package))
        return text


def install_and_remove(suite: str) -> None:
    """An earlier version is there too, and must not come back."""
    dkms = Dkms(suite)
    earlier = shutil.copytree(_tarball(), dkms.home / "earlier")
    trees.edit_file(earlier, "Cargo.toml", f'"{dkms.version}"', '"0.0.1"')
    run(*dkms.command("add", earlier))
    for _ in range(2):
        run(*dkms.command("autoinstall"))
        make_install.expect_signed(dkms.expect_installed(*OURS))
    dkms.headers = dkms.home / "gone"
    run(*dkms.command("remove", dkms.package))
    dkms.expect_installed()


def failed_builds(suite: str) -> None:
    dkms = Dkms(suite)
    dkms.tree.add_stand_in()
    make_install.follow_advice_on_stand_ins(dkms.expect_failure("stand-ins from lzo-rs"))
    for cause, headers in (
        ("lacks scripts/basic/fixdep", {"without": "scripts/basic/fixdep"}),
        ("CONFIG_KMSAN", {"append": "KMSAN=y"}),
    ):
        dkms.headers = trees.altered_tree(DEBIAN_6_1, **headers)
        dkms.expect_failure(cause)
        dkms.expect_installed()

    dkms.headers = DEBIAN_6_1.tree
    (source,) = dkms.home.glob("sourcetree/*/lzo_rs_core.rs")
    sound = source.read_text()
    source.write_text(f'{sound}compile_error!("broken");')
    dkms.expect_failure("error: broken")
    dkms.expect_installed()
    source.write_text(sound)
    run(*dkms.command("autoinstall"))
    dkms.expect_installed(*OURS)


def kernel_without_a_means() -> None:
    dkms = Dkms("bookworm")
    dkms.headers = trees.altered_tree(DEBIAN_6_1, unset="LIVEPATCH|DYNAMIC_FTRACE_WITH_.*|KPROBES")
    run(*dkms.command("autoinstall"))
    dkms.expect_installed("lzo_rs")
    run(*dkms.command("remove", dkms.package))
    dkms.expect_installed()


CHECKS = {
    f"{check.__name__.replace('_', ' ')}, {suite}": partial(check, suite)
    for suite in SUITES
    for check in (install_and_remove, failed_builds)
} | {"kernel without a means": partial(kernel_without_a_means)}
