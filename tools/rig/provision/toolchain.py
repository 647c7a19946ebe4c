# SPDX-License-Identifier: GPL-2.0
"""The compilers and tools that build and boot a kernel with Rust."""

import os
import shutil
from functools import cache
from pathlib import Path

from ..system import CACHE, expect, lock, run
from . import debian

HOME = CACHE / "toolchain"
CARGO_OUTPUT = CACHE / "cargo"
LLVM = Path("/usr/lib/llvm-19")
BINDGEN_VERSION = "0.73.2"

KERNEL_NEEDS = {
    "make": "make",
    "gcc": "gcc",
    "libc6-dev": "/usr/include/stdio.h",
    "clang-19": "clang",
    "lld-19": "ld.lld",
    "llvm-19": "llvm-nm",
    "libclang-19-dev": "",
    "flex": "flex",
    "bison": "bison",
    "bc": "bc",
    "perl": "perl",
    "libelf-dev": "/usr/include/gelf.h",
    "libssl-dev": "/usr/include/openssl",
    "xz-utils": "xz",
    "ca-certificates": "",
    "cpio": "cpio",
    "kmod": "depmod",
    "qemu-system-x86": "qemu-system-x86_64",
    "busybox-static": "busybox",
}
# Debian 12 has a recent Rust only under the names that its web browsers build with.
BOOKWORM_RUST = {
    "rustc-web": "rustc",
    "cargo-web": "cargo",
    "rust-web-src": "",
    "rust-web-clippy": "clippy-driver",
    "rustfmt-web": "rustfmt",
}
RUST = {
    "rustc": "rustc",
    "cargo": "cargo",
    "rust-src": "",
    "rust-clippy": "clippy-driver",
    "rustfmt": "rustfmt",
}
RUST_COMMANDS = "rustc rustdoc rustfmt cargo cargo-clippy cargo-fmt clippy-driver".split()

# An outer make, or the user's own kernel, must not steer the builds of the test kernels.
FOREIGN_VARIABLES = (
    "MAKEFLAGS MAKELEVEL MFLAGS KDIR INSTALL_MOD_PATH ARCH LLVM CROSS_COMPILE KBUILD_OUTPUT "
    "RUSTC BINDGEN RUSTFLAGS"
).split()


@cache
def set_up() -> None:
    """Installs what is missing, and points this process's environment at it."""
    expect(os.uname().machine == "x86_64", "the test kernels are built on x86-64 only")
    for variable in FOREIGN_VARIABLES:
        os.environ.pop(variable, None)
    path = [str(HOME / "bin"), str(LLVM / "bin"), os.environ["PATH"], "/usr/sbin", "/sbin"]
    os.environ["PATH"] = os.pathsep.join(path)
    os.environ["CARGO_TARGET_DIR"] = str(CARGO_OUTPUT)

    debian.install(KERNEL_NEEDS | (BOOKWORM_RUST if debian.codename() == "bookworm" else RUST))
    if debian.codename():
        os.environ["LIBCLANG_PATH"] = str(LLVM / "lib")
        # A rustup toolchain may come first on PATH, and lack the library source.
        with lock("toolchain"):
            (HOME / "bin").mkdir(parents=True, exist_ok=True)
            for command in RUST_COMMANDS:
                if not (HOME / "bin" / command).is_symlink():
                    (HOME / "bin" / command).symlink_to(f"/usr/bin/{command}")
    cargo_install("bindgen", f"bindgen-cli@{BINDGEN_VERSION}")


def cargo_install(command: str, package: str) -> None:
    with lock(command):
        if not (HOME / "bin" / command).exists():
            print(f"Building {package} into the cache")
            # At level 0, bindgen adds most of a minute to each kernel. Level 2 builds slowly.
            quick = {"CARGO_PROFILE_RELEASE_OPT_LEVEL": "1", "CARGO_PROFILE_RELEASE_LTO": "off"}
            scratch = HOME / f"build-{command}"
            run(
                "cargo",
                "install",
                "--locked",
                "--root",
                HOME,
                "--target-dir",
                scratch,
                package,
                env=quick,
            )
            shutil.rmtree(scratch)
