# SPDX-License-Identifier: GPL-2.0
"""Gets Debian's packages: installed, or only unpacked into the cache."""

import os
import platform
import shutil
import subprocess
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from ..system import CACHE, Failure, Word, expect, lock, run, staged

# Package names, each with a command or file that stands for it on other distributions.
Needs = Mapping[str, str]

KEYRING = "/usr/share/keyrings/debian-archive-keyring.gpg"


@cache
def codename() -> str | None:
    """The Debian release, or None on another distribution."""
    release = platform.freedesktop_os_release()
    return release.get("VERSION_CODENAME", "sid") if release["ID"] == "debian" else None


def _installed(package: str) -> bool:
    query = ["dpkg-query", "--show", "--showformat", "${db:Status-Status}", package]
    return subprocess.run(query, capture_output=True, text=True, check=False).stdout == "installed"


def install(needs: Needs) -> None:
    """Installs what is missing on Debian, and elsewhere lists it."""
    if codename() is None:
        absent = [
            f"  {item} (Debian's {package})"
            for package, item in needs.items()
            if item and not shutil.which(item) and not Path(item).exists()
        ]
        expect(not absent, "install these with your package manager:\n" + "\n".join(absent))
        return
    with lock("apt"):
        missing = [package for package in needs if not _installed(package)]
        if not missing:
            return
        print("Installing the missing packages", *missing)
        root = [] if os.geteuid() == 0 else ["sudo"]
        expect(
            not root or shutil.which("sudo"),
            f"there is no sudo; as root, run: apt-get install {' '.join(missing)}",
        )
        as_root = [*root, "env", "DEBIAN_FRONTEND=noninteractive"]
        # Finishes an installation that was interrupted.
        run(*as_root, "dpkg", "--configure", "--pending")
        run(*as_root, "apt-get", "update")
        run(*as_root, "apt-get", "install", "--yes", "--no-install-recommends", *missing)


def mirror() -> str:
    for attempt in range(2):
        if attempt:
            run(*([] if os.geteuid() == 0 else ["sudo"]), "apt-get", "update")
        for line in run("apt-get", "indextargets", "--format", "$(LABEL)|$(REPO_URI)").splitlines():
            label, _, address = line.partition("|")
            if label == "Debian":
                return address
    raise Failure("apt's configuration names no Debian mirror")


class Suite:
    """A suite of the archive, with lists of its own so that the system's stay as they are."""

    def __init__(self, name: str, architecture: str = "amd64") -> None:
        expect(codename(), f"this needs packages from Debian's {name}, and so a Debian machine")
        home = CACHE / "apt" / f"{name}-{architecture}"
        (home / "lists" / "partial").mkdir(parents=True, exist_ok=True)
        (home / "sources.list").write_text(f"deb [signed-by={KEYRING}] {mirror()} {name} main\n")
        settings = {
            "Dir::Etc::SourceList": home / "sources.list",
            "Dir::Etc::SourceParts": "/nonexistent",
            "Dir::State::Lists": home / "lists",
            "Dir::State::Status": "/dev/null",
            "Dir::Cache::pkgcache": "",
            "Dir::Cache::srcpkgcache": "",
            "APT::Architecture": architecture,
            "APT::Architectures": architecture,
        }
        self._options: list[Word] = [f"-o{key}={value}" for key, value in settings.items()]
        run("apt-get", *self._options, "update")

    def search(self, pattern: str) -> list[str]:
        found = run("apt-cache", *self._options, "search", "--names-only", pattern)
        return [line.split()[0] for line in found.splitlines()]

    def unpack(self, directory: Path, *packages: str) -> None:
        print("Downloading", *packages)
        with staged(directory) as partial:
            run("apt-get", *self._options, "download", *packages, cwd=partial)
            for archive in list(partial.glob("*.deb")):
                run("dpkg-deb", "--extract", archive, partial)
                archive.unlink()
