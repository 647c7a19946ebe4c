# SPDX-License-Identifier: GPL-2.0
"""Tests of `make install` and `make uninstall`, on scratch roots."""

import hashlib
import re
from pathlib import Path

from .. import manual
from ..provision import debian, modules
from ..provision.kernel import BASE, Kernel
from ..provision.stock import DEBIAN_6_1
from ..system import CACHE, Word, empty_directory, expect, refused, run
from . import trees

OURS = ("lzo_rs", "lzo_rs_live")


class ModuleTree:
    """A kernel's installed modules."""

    def __init__(self, kernel: Kernel) -> None:
        self.kernel, self.root = kernel, CACHE / "scratch/root"
        self.directory = modules.install_in_tree_modules(kernel, self.root)
        self._original = self._digests()

    def make(self, target: str, *arguments: str, project: Path | None = None) -> list[Word]:
        where = [f"KDIR={self.kernel.tree}", f"INSTALL_MOD_PATH={self.root}"]
        return ["make", "-C", project or modules.build(self.kernel), target, *where, *arguments]

    def _digests(self) -> dict[Path, bytes]:
        files = (path for path in self.directory.rglob("*") if path.is_file())
        return {file: hashlib.sha256(file.read_bytes()).digest() for file in files}

    def expect_added(self, *names: str) -> list[Path]:
        """Those modules are new and in the index, and nothing else has changed."""
        differing = sorted({file for file, _ in self._digests().items() ^ self._original.items()})
        added = [file for file in differing if not (names and file.name.startswith("modules."))]
        found = tuple(file.name.partition(".")[0] for file in added)
        expect(found == names, f"expected {names} to be new, and these differ: {added}")
        index = (self.directory / "modules.dep").read_text()
        for file in added:
            expect(f"{file.relative_to(self.directory)}:" in index, f"{file} is not in the index")
        aliases = re.findall(r"alias .* lzo_rs.*", (self.directory / "modules.alias").read_text())
        expect(not aliases, f"they would load by themselves: {aliases}")
        return added


def install_and_uninstall() -> None:
    """LZO is modular here, so stand-ins are built, and must stay out."""
    tree = ModuleTree(BASE)
    for _ in range(2):
        run(*tree.make("install"))
        tree.expect_added(*OURS)
    said = refused(*tree.make("uninstall", "KDIR=/nonexistent"))
    expect("no built kernel" in said, f"it said:\n{said}")
    refused(*tree.make("uninstall"), env=trees.with_program("depmod", "exit 1"))
    for _ in range(2):
        run(*tree.make("uninstall", f"KDIR={tree.directory}/build"))
        tree.expect_added()

    packager = empty_directory(CACHE / "scratch/empty root")
    run(*tree.make("install", f"INSTALL_MOD_PATH={packager}"))
    found = sorted(file.stem for file in packager.rglob("*") if file.is_file())
    expect(found == list(OURS), f"a root without a kernel got {found}")


def compressed_modules_are_replaced() -> None:
    """Kbuild's own install compresses them, and modprobe must not find two of each."""
    tree, compress = (
        ModuleTree(BASE),
        ("CONFIG_MODULE_COMPRESS_ALL=y", "CONFIG_MODULE_COMPRESS_XZ=y"),
    )
    for target, left in (("install", OURS), ("uninstall", ())):
        run(*tree.make("modules_install", *compress))
        suffixes = {file.suffix for file in tree.expect_added(*OURS)}
        expect(suffixes == {".xz"}, f"Kbuild has installed {suffixes}")
        run(*tree.make(target))
        tree.expect_added(*left)


def new_key(directory: Path) -> tuple[Path, Path]:
    """A key, and its certificate, of the signer `stranger`."""
    debian.install({"openssl": "openssl"})
    key, certificate = directory / "key.pem", directory / "certificate.der"
    request = "req -new -x509 -nodes -subj /CN=stranger -outform DER".split()
    run("openssl", *request, "-keyout", key, "-out", certificate)
    return key, certificate


def signatures_by_hand_stay() -> None:
    tree, project = ModuleTree(DEBIAN_6_1), trees.fresh_project()
    run(*tree.make("modules", project=project))
    new_key(project)
    recipe = manual.recipe("sign-file").replace("/path/to/build", str(DEBIAN_6_1.tree))
    run("sh", "-ec", recipe, cwd=project)
    run(*tree.make("install", project=project))
    for file in tree.expect_added(*OURS):
        expect(run("modinfo", "--field=signer", file) == "stranger\n", f"{file} is not signed")


CHECKS = (install_and_uninstall, compressed_modules_are_replaced, signatures_by_hand_stay)
