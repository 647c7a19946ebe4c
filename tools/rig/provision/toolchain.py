# SPDX-License-Identifier: GPL-2.0
"""The compilers and tools that build and boot a kernel with Rust."""

import os
import shutil
from functools import cache
from pathlib import Path

from ..system import CACHE, expect, lock, run, staged, write_program
from . import debian

HOME = CACHE / "toolchain"
CARGO_OUTPUT = CACHE / "cargo"
LLVM = Path("/usr/lib/llvm-19")
BINDGEN_VERSION = "0.73.2"

OLDEST_RUST = "1.85"

STOCK_KERNEL_NEEDS = {
    "make": "make",
    "xz-utils": "xz",
    "cpio": "cpio",
    "kmod": "depmod",
    "qemu-system-x86": "qemu-system-x86_64",
    "busybox-static": "busybox",
}
KERNEL_NEEDS = {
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
    "openssl": "openssl",
    "libssl-dev": "/usr/include/openssl",
    "ca-certificates": "",
}
# Debian 12 has a recent Rust only under the names that its web browsers build with.
BOOKWORM_RUSTC = {"rustc-web": "rustc", "rust-web-src": ""}
BOOKWORM_RUST_TOOLS = {
    "cargo-web": "cargo",
    "rust-web-clippy": "clippy-driver",
    "rustfmt-web": "rustfmt",
}
RUSTC = {"rustc": "rustc", "rust-src": ""}
RUST_TOOLS = {"cargo": "cargo", "rust-clippy": "clippy-driver", "rustfmt": "rustfmt"}
RUST_COMMANDS = "rustc rustdoc rustfmt cargo cargo-clippy cargo-fmt clippy-driver".split()

# An outer make, or the user's own kernel, must not steer the builds of the test kernels.
FOREIGN_VARIABLES = (
    "MAKEFLAGS MAKELEVEL MFLAGS KDIR INSTALL_MOD_PATH ARCH LLVM CROSS_COMPILE KBUILD_OUTPUT "
    "RUSTC BINDGEN RUSTFLAGS STANDALONE"
).split()


@cache
def set_up_for_stock_kernels() -> None:
    """The small part of `set_up` that builds the standalone module and boots a guest."""
    expect(os.uname().machine == "x86_64", "the test kernels are built on x86-64 only")
    for variable in FOREIGN_VARIABLES:
        os.environ.pop(variable, None)
    path = [str(HOME / "bin"), str(LLVM / "bin"), os.environ["PATH"], "/usr/sbin", "/sbin"]
    os.environ["PATH"] = os.pathsep.join(path)
    os.environ["CARGO_TARGET_DIR"] = str(CARGO_OUTPUT)
    os.environ["LZO_RS_CORE_CACHE"] = str(CACHE / "core")
    bookworm = debian.codename() == "bookworm"
    debian.install(STOCK_KERNEL_NEEDS | (BOOKWORM_RUSTC if bookworm else RUSTC))


@cache
def set_up() -> None:
    """Installs what is missing, and points this process's environment at it."""
    set_up_for_stock_kernels()
    bookworm = debian.codename() == "bookworm"
    debian.install(KERNEL_NEEDS | (BOOKWORM_RUST_TOOLS if bookworm else RUST_TOOLS))
    if debian.codename():
        os.environ["LIBCLANG_PATH"] = str(LLVM / "lib")
        # A rustup toolchain may come first on PATH, and lack the library source.
        with lock("toolchain"):
            (HOME / "bin").mkdir(parents=True, exist_ok=True)
            for command in RUST_COMMANDS:
                if not (HOME / "bin" / command).is_symlink():
                    (HOME / "bin" / command).symlink_to(f"/usr/bin/{command}")
    cargo_install("bindgen", f"bindgen-cli@{BINDGEN_VERSION}")


@cache
def oldest_rust() -> Path:
    """A directory with the `rustc` and the `cargo` of the oldest Rust that lzo-rs supports."""
    home = CACHE / f"rust-{OLDEST_RUST}-whole"
    names = "rustc-web cargo-web rust-web-src libpcre3 libstd-rust-web-dev"
    with lock(home.name):
        if not home.exists():
            with staged(home) as partial:
                packages = [*names.split(), f"libstd-rust-web-{OLDEST_RUST}"]
                debian.Suite("bookworm").extract(partial, *packages)
                _add_wrappers(partial, home)
    found = run(home / "bin/rustc", "--version").split()[1]
    expect(found.startswith(OLDEST_RUST), f"bookworm has Rust {found}, not {OLDEST_RUST}")
    return home / "bin"


def _add_wrappers(partial: Path, home: Path) -> None:
    """Debian's programs expect to be installed. These run them where they are."""
    libraries = f"{home}/usr/lib:{home}/usr/lib/x86_64-linux-gnu:{home}/lib/x86_64-linux-gnu"
    sysroot = f'case "$*" in *--sysroot*) ;; *) set -- --sysroot \'{home}/usr\' "$@" ;; esac'
    for name, preparation in (("rustc", sysroot), ("cargo", f"export RUSTC='{home}/bin/rustc'")):
        command = f"LD_LIBRARY_PATH='{libraries}' exec '{home}/usr/bin/{name}' \"$@\""
        write_program(partial / "bin" / name, f"{preparation}\n{command}")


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
