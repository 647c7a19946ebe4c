# SPDX-License-Identifier: GPL-2.0
"""The guests' root filesystem."""

import re
import shutil
import subprocess
from functools import cache
from pathlib import Path

from ..provision import corpus, debian, modules, sources, toolchain
from ..provision.kernel import Kernel
from ..system import CACHE, ROOT, TOOLS, Failure, empty_directory, lock, run

DATA_SIZE = 3 << 20


@cache
def sample_data(headers: Path | None = None) -> Path:
    """Source text, executables and, for lzo-rle, runs of zeros.

    The text is that of `headers` where there is no need to fetch a kernel's source.
    """
    third = DATA_SIZE // 3
    if headers:
        text = corpus.concatenation(sorted(headers.glob("include/linux/*.h")), 2 * third)
    else:
        text = corpus.source_text(sources.stable(), 2 * third)
    lines = text[third:].splitlines()
    padded = b"".join(
        line + bytes(1500 if index % 20 == 0 else 24) for index, line in enumerate(lines)
    )
    path = CACHE / "guest" / (f"data-{headers.parents[2].name}" if headers else "data")
    path.parent.mkdir(parents=True, exist_ok=True)
    # Another check may be reading the file meanwhile.
    with lock(path.name):
        new = path.with_name(f"{path.name}.new")
        new.write_bytes(text[:third] + corpus.executables(third) + padded[:third])
        new.replace(path)
    return path


@cache
def traffic_program() -> Path:
    toolchain.set_up()
    run("cargo", "build", "--locked", "--package", "lzo-rs-traffic")
    return toolchain.CARGO_OUTPUT / "debug/lzo-rs-traffic"


def _busybox(arch: str) -> Path:
    if arch == "amd64":
        return host_program("busybox")
    package = CACHE / f"busybox-{arch}"
    with lock(package.name):
        if not package.exists():
            # The first release that has riscv64.
            debian.Suite("trixie", arch).unpack(package, "busybox-static")
    return next(package.glob("**/bin/busybox"))


def host_program(name: str) -> Path:
    path = shutil.which(name)
    if path is None:
        raise Failure(f"{name} is not installed")
    return Path(path)


def add_program(root: Path, program: Path, name: str) -> None:
    """Copies a program of the host, with its libraries."""
    linked = subprocess.run(["ldd", program], capture_output=True, text=True, check=False).stdout
    libraries = {Path(path): path for path in re.findall(r"/\S+", linked)}
    for source, path in {program: f"/usr/bin/{name}", **libraries}.items():
        target = root / path.lstrip("/")
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(source, target)


def archive(root: Path) -> bytes:
    names = "".join(f"{path.relative_to(root)}\0" for path in sorted(root.rglob("*")))
    command = ["cpio", "--create", "--format=newc", "--null", "--owner=0:0", "--quiet"]
    return subprocess.run(
        command, cwd=root, input=names.encode(), stdout=subprocess.PIPE, check=True
    ).stdout


@cache
def common(kernel: Kernel) -> bytes:
    """What every guest of a kernel has: busybox, the test scripts and the modules."""
    root = empty_directory(CACHE / "guest" / kernel.label / "root")
    modules.install_trees(kernel, root / "modules")
    for directory in ("bin", "dev", "lib", "mnt", "proc", "sbin", "sys", "tmp"):
        (root / directory).mkdir()
    shutil.copy(_busybox(kernel.machine.userland), root / "bin/busybox")
    (root / "sbin/modprobe").symlink_to("../bin/busybox")
    shutil.copytree(TOOLS / "guest", root / "tests")
    shutil.copy(ROOT / "scripts/status.sh", root / "tests")
    (root / "tests/init").rename(root / "init")
    shutil.copy(kernel.tree / ".config", root / "config")
    (root / "means").write_text(kernel.means)
    return archive(root)
