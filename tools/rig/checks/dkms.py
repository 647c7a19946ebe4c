# SPDX-License-Identifier: GPL-2.0
"""Tests of dkms.conf, with the dkms of Debian 12 and that of its newest suite."""

import os
import re
import shutil
from functools import cache, partial
from pathlib import Path

from ..provision import debian, release
from ..provision.kernel import BASE, DEBIAN, LIVE, Kernel
from ..system import CACHE, ROOT, Word, empty_directory, expect, refused, run, write_program
from . import host, make_install, trees
from .module_tree import Environment, ModuleTree

OLDEST, NEWEST = "bookworm", "sid"


def unpacked(suite: str) -> Path:
    """Only unpacked, so that it has no hold on this machine's kernels."""
    directory = CACHE / f"dkms-{suite}"
    if not directory.exists():
        debian.Suite(suite).unpack(directory, "dkms")
    return directory


def _package(project: Path = ROOT) -> str:
    return run(
        "bash", "-c", '. ./dkms.conf; printf %s "$PACKAGE_NAME/$PACKAGE_VERSION"', cwd=project
    )


class Dkms:
    """dkms, with scratch directories for all that it writes."""

    def __init__(self, suite: str, kernel: Kernel = BASE) -> None:
        debian.install({"fakeroot": "fakeroot"})
        self.tree = ModuleTree.fresh(kernel)
        self.original = self.tree.contents()
        self.headers = kernel.tree
        self.home = empty_directory(CACHE / "scratch/dkms")
        # dkms insists on root even for scratch trees.
        self._program: list[Word] = [] if os.geteuid() == 0 else ["fakeroot"]
        self._program.append(unpacked(suite) / "usr/sbin/dkms")
        for option in ("--dkmstree", "--sourcetree"):
            self._program += [option, empty_directory(self.home / option.lstrip("-"))]
        self._program += ["--installtree", self.tree.directory.parent]
        # dkms runs `depmod -a RELEASE`, whatever its install tree is.
        write_program(
            self.home / "bin/depmod",
            f'[ "$1" != -a ] || set -- -b \'{self.tree.root}\' "$2"\n'
            f'exec {shutil.which("depmod")} "$@"',
        )
        key, certificate = make_install.new_key(self.home)
        self.environment: dict[str, Word] = {
            "mok_signing_key": key,
            "mok_certificate": certificate,
        }

    def command(self, *arguments: Word) -> list[Word]:
        kernel = ["-k", self.tree.kernel.release, "--kernelsourcedir", str(self.headers)]
        shimmed = f'PATH="{self.home}/bin:$PATH" exec "$@"'
        return ["sh", "-c", shimmed, "sh", *self._program, *kernel, *arguments]

    def run(self, *arguments: Word) -> str:
        return run(*self.command(*arguments), env=self.environment)

    def follow_advice(self, said: str) -> None:
        advice = re.findall(r"dkms (\w+) (\S+) -k \S+", said.partition("After the fix, run:")[2])
        for action, package in advice:
            self.run(action, package)

    def survives_killing(self, *arguments: Word) -> int:
        def command(environment: Environment) -> None:
            run(*self.command(*arguments), env={**self.environment, **environment})

        return len(self.tree.states_during(command))

    def expect_clean_removal(self) -> int:
        """After the build tree has gone."""
        self.headers = self.home / "gone"
        states = self.survives_killing("remove", _package())
        self.tree.expect_contents(self.original)
        expect(not self.run("status").strip(), "dkms still lists lzo-rs")
        return states


@cache
def _clone() -> Path:
    clone = empty_directory(CACHE / "scratch/clone")
    run("git", "clone", host.snapshot_repository().as_uri(), clone)
    return clone


def _tarball() -> Path:
    tarball = _clone() / run("make", "--silent", "dist", cwd=_clone()).strip()
    directory = empty_directory(CACHE / "scratch/unpacked")
    run("tar", "--extract", "--file", tarball, cwd=directory)
    tarball.unlink()
    return directory / tarball.name.removesuffix(".tar.gz")


def install_and_remove(suite: str) -> str:
    """From the tarball, as a kernel's package does it."""
    dkms = Dkms(suite)
    dkms.run("add", _tarball())
    states = dkms.survives_killing("autoinstall")
    dkms.tree.expect_serving("rust")
    status = dkms.run("status")
    expect(status.endswith(": installed\n"), f"dkms says:\n{status}")
    states += dkms.survives_killing("install", "--force", _package())
    dkms.tree.expect_codec("rust")
    return f"{states + dkms.expect_clean_removal()} states"


def upgrade(suite: str) -> str:
    """From a clone, over the first release, whose modules dkms itself put in place."""
    dkms, old = Dkms(suite), release.first()
    dkms.run("install", old)
    dkms.tree.expect_codec("rust")
    states = dkms.survives_killing("install", _clone())
    # dkms 3.0 goes back to the earlier version here.
    dkms.run("autoinstall")
    dkms.run("remove", _package(old))
    dkms.tree.expect_codec("rust")
    dkms.run("autoinstall")
    return f"{states + dkms.expect_clean_removal()} states"


def skips_kernels(suite: str) -> None:
    dkms = Dkms(suite)
    dkms.run("add", _clone())
    for cause, headers in (
        ("has no Module.symvers", partial(trees.altered_tree, without="Module.symvers")),
        ("CONFIG_KMSAN", partial(trees.altered_tree, unset="RUST", append="KMSAN=y")),
    ):
        dkms.headers = headers()
        by_hand = refused(*dkms.command("install", _package()))
        for said in (dkms.run("autoinstall"), by_hand):
            expect(cause in said and "skipping Linux" in said, f"expected '{cause}' in:\n{said}")
    dkms.tree.expect_contents(dkms.original)


def failed_build(suite: str) -> None:
    """Preflight cannot see it coming, and the kernel's package must still install."""
    dkms = Dkms(suite)
    dkms.run("add", _clone())
    dkms.headers = trees.altered_tree(append="TRIM_UNUSED_KSYMS=y")
    trees.edit_file(dkms.headers, "Module.symvers", r".*\tcrypto_register_scomp\t.*\n", "")
    said = dkms.run("autoinstall")
    for words in ("has removed symbols", "NOT installed"):
        expect(words in said, f"expected '{words}' in:\n{said}")
    dkms.tree.expect_codec("c")
    dkms.headers = BASE.tree
    dkms.follow_advice(said)
    dkms.tree.expect_codec("rust")


def untrusted_key(suite: str) -> None:
    dkms = Dkms(suite, DEBIAN)
    dkms.headers = make_install.enforcing_tree()
    dkms.run("add", _clone())
    dkms.run("build", _package())
    by_hand = refused(*dkms.command("install", _package()))
    dkms.tree.expect_contents(dkms.original)
    # That one must succeed, for the sake of the kernel's package.
    automatic = dkms.run("autoinstall")
    for said in (by_hand, automatic):
        expect("may not trust the key 'stranger'" in said, f"it did not explain:\n{said}")
    expect("NOT installed" in automatic, f"it did not warn:\n{automatic}")
    dkms.tree.expect_codec("c")
    dkms.environment["LZO_RS_TRUST_KEY"] = "1"
    dkms.follow_advice(automatic)
    dkms.tree.expect_codec("rust")
    dkms.expect_clean_removal()


def live_patch() -> None:
    dkms = Dkms(OLDEST, LIVE)
    dkms.run("install", _clone())
    dkms.tree.expect_serving("rust")
    dkms.expect_clean_removal()


CHECKS = {
    f"{check.__name__.replace('_', ' ')}, {suite}": partial(check, suite)
    for suite in (OLDEST, NEWEST)
    for check in (install_and_remove, upgrade, skips_kernels, failed_build, untrusted_key)
} | {"live patch": partial(live_patch)}
