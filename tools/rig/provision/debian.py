# SPDX-License-Identifier: GPL-2.0
"""Gets Debian's packages: installed, or only unpacked into the cache."""

import os
import platform
import re
import shutil
import subprocess
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from ..system import CACHE, Failure, Word, as_root, expect, lock, run, staged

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
        expect(
            os.geteuid() == 0 or shutil.which("sudo"),
            f"there is no sudo; as root, run: apt-get install {' '.join(missing)}",
        )
        quietly = ["env", "DEBIAN_FRONTEND=noninteractive"]
        # Finishes an installation that was interrupted.
        as_root(*quietly, "dpkg", "--configure", "--pending")
        as_root(*quietly, "apt-get", "update")
        as_root(*quietly, "apt-get", "install", "--yes", "--no-install-recommends", *missing)


def mirror(label: str = "Debian") -> str:
    for attempt in range(2):
        if attempt:
            as_root("apt-get", "update")
        for line in run("apt-get", "indextargets", "--format", "$(LABEL)|$(REPO_URI)").splitlines():
            if line.startswith(f"{label}|"):
                return line.partition("|")[2]
    raise Failure(f"apt's configuration names no mirror of {label}")


class Suite:
    """A suite of the archive, with lists of its own so that the system's stay as they are."""

    def __init__(
        self, name: str, architecture: str = "amd64", *, security: bool = False, kind: str = "deb"
    ) -> None:
        """`security` adds its updates, and the `kind` deb-src lists source packages."""
        expect(codename(), f"this needs packages from Debian's {name}, and so a Debian machine")
        home = CACHE / "apt" / f"{name}-{architecture}-{kind}{'-security' if security else ''}"
        (home / "lists" / "partial").mkdir(parents=True, exist_ok=True)
        places = [f"{mirror()} {name}"]
        if security:
            places.append(f"{mirror('Debian-Security')} {name}-security")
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
        with lock(home.name):
            lines = (f"{kind} [signed-by={KEYRING}] {place} main\n" for place in places)
            (home / "sources.list").write_text("".join(lines))
            run("apt-get", *self._options, "update")

    def search(self, pattern: str) -> list[str]:
        found = run("apt-cache", *self._options, "search", "--names-only", pattern)
        return [line.split()[0] for line in found.splitlines()]

    def dependencies(self, package: str, prefix: str) -> list[str]:
        listing = run("apt-cache", *self._options, "depends", package)
        return re.findall(rf"Depends: <?({prefix}[^\s>]*)", listing)

    def would_install(self, dependencies: str) -> list[str]:
        options = ("--simulate", "--no-install-recommends")
        plan = run("apt-get", *self._options, *options, "satisfy", dependencies.strip())
        return re.findall(r"^Inst (\S+)", plan, re.MULTILINE)

    def source_versions(self, package: str) -> list[str]:
        listing = run("apt-cache", *self._options, "showsrc", "--only-source", package)
        return re.findall(r"^Version: (.*)", listing, re.MULTILINE)

    def download_source(self, directory: Path, package: str) -> None:
        print("Downloading the source of", package)
        options = ("--download-only", "--only-source")
        run("apt-get", *self._options, "source", *options, package, cwd=directory)

    def download(self, directory: Path, *packages: str) -> None:
        print("Downloading", *packages)
        run("apt-get", *self._options, "download", *packages, cwd=directory)

    def extract(self, directory: Path, *packages: str) -> None:
        self.download(directory, *packages)
        for archive in list(directory.glob("*.deb")):
            run("dpkg-deb", "--extract", archive, directory)
            archive.unlink()

    def unpack(self, directory: Path, *packages: str) -> None:
        """Into a new directory, which appears only once it is whole."""
        with staged(directory) as partial:
            self.extract(partial, *packages)
