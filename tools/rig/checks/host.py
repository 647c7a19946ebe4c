# SPDX-License-Identifier: GPL-2.0
"""The tests that need no guest: Cargo's, the harness, and the codec as a package."""

import json
import math
import re
from functools import cache
from multiprocessing.pool import ThreadPool
from pathlib import Path

from ..guests import initramfs
from ..provision import debian, sources, toolchain
from ..system import (
    CACHE,
    JOBS,
    ROOT,
    Word,
    empty_directory,
    expect,
    refused,
    run,
    run_visibly,
)

# The other ways of copying that lzo_rs_core/cpu.rs offers.
COPY_UNITS = (1, 4, 8)
CODEC_TESTS = (
    "cargo test --locked -p lzo-rs-core -p lzo-rs-harness --features liblzo2 --lib".split()
)
# Rust's name for each target, with gcc's, Debian's and QEMU's.
FOREIGN = {
    "powerpc-unknown-linux-gnu": ("powerpc-linux-gnu", "powerpc", "qemu-ppc"),
    "armv7-unknown-linux-gnueabihf": ("arm-linux-gnueabihf", "armhf", "qemu-arm"),
}


def oracle_environment() -> dict[str, Word]:
    toolchain.set_up()
    debian.install({"liblzo2-2": ""})
    return {"KSRC": sources.stable()}


def passed(output: str) -> str:
    results = re.findall(r"^test result: ok\. (\d+) passed; 0 failed; 0 ignored", output, re.M)
    expect(len(results) == output.count("test result:"), "some tests were ignored")
    count = sum(map(int, results))
    expect(count, "no test ran")
    return f"{count} tests"


def codec_tests() -> str:
    """The codec's own, and those that compare it with the C."""
    return passed(run(*CODEC_TESTS, env=oracle_environment()))


def other_tests() -> str:
    """The command's, and the examples in the codec's documentation."""
    debian.install({"bsdutils": "script"})
    cargo, environment = ["cargo", "test", "--locked"], oracle_environment()
    others = ["--workspace", "--exclude=lzo-rs-core", "--exclude=lzo-rs-harness"]
    examples = ["--package=lzo-rs-core", "--features=alloc", "--doc"]
    return ", ".join(passed(run(*cargo, *which, env=environment)) for which in (others, examples))


def quick_check() -> None:
    """The codec's own tests, and those of the comparisons with the C that take seconds."""
    run_visibly(*CODEC_TESTS, "--quiet", "--", "--skip=floor", env=oracle_environment())


def _copying(unit: int | None) -> dict[str, Word]:
    """Cargo's environment for a codec that copies `unit` bytes at once, or as x86-64 does."""
    return oracle_environment() | {
        "RUSTFLAGS": f'--cfg lzo_rs_unit="{unit}"' if unit else "",
        "CARGO_TARGET_DIR": toolchain.CARGO_OUTPUT / f"unit-{unit or 'native'}",
    }


def copy_unit(unit: int, *, briefly: bool = False) -> str:
    """The codec's tests and the comparisons, as on a processor that copies `unit` bytes at once."""
    skipped = ["--", "--skip=floor"] if briefly else []
    return passed(run(*CODEC_TESTS, *skipped, env=_copying(unit)))


def other_ways_of_copying() -> str:
    return ", ".join(copy_unit(unit, briefly=True) for unit in COPY_UNITS)


def no_uninitialised_bytes() -> str:
    """Guard pages cannot see those, and Debian has no Miri."""
    debian.install({"valgrind": "valgrind"})
    runner = {"CARGO_TARGET_X86_64_UNKNOWN_LINUX_GNU_RUNNER": "valgrind -q --error-exitcode=1"}
    command = [*CODEC_TESTS, "uninitialised"]
    for unit in (None, *COPY_UNITS):
        environment = (_copying(unit) if unit else oracle_environment()) | runner
        result = passed(run(*command, env=environment))
    said = refused(*command, env=environment | {"LZO_RS_TRUST_A_STALE_BYTE": "1"})
    expect("uninitialised value" in said, f"valgrind missed a stale byte:\n{said}")
    return f"{result} in each of {1 + len(COPY_UNITS)} ways"


def missing_oracle_is_named() -> None:
    toolchain.set_up()
    said = run("cargo", "test", "--locked", "-p", "lzo-rs-harness", "--lib")
    expect(re.search("ignored, .*make test", said), f"it does not say what it left out:\n{said}")


def streams(count: int) -> None:
    """Shares `count` streams among the ways of copying, each built as a kernel builds it."""
    units = (None, *COPY_UNITS)
    command = "cargo run --locked --quiet --release -p lzo-rs-harness --features oracle -- compare"

    def compare(unit: int | None) -> str:
        options = (f"--streams={math.ceil(count / len(units))}", f"--seed={unit or 0}")
        environment = _copying(unit) | {"CARGO_PROFILE_RELEASE_OVERFLOW_CHECKS": "true"}
        return run(*command.split(), *options, env=environment).strip()

    oracle_environment()
    print(f"Decoding {count:,} streams, in {len(units)} ways of copying")
    with ThreadPool(JOBS) as pool:
        for unit, result in zip(units, pool.imap(compare, units), strict=True):
            print(f"unit {unit or 'of x86-64'}: {result}")


@cache
def command() -> Path:
    """The `lzo-rs` program."""
    toolchain.set_up()
    run("cargo", "build", "--locked", "-p", "lzo-rs")
    return toolchain.CARGO_OUTPUT / "debug/lzo-rs"


@cache
def harness() -> Path:
    command = ["cargo", "build", "--locked", "-p", "lzo-rs-harness", "--features", "liblzo2"]
    run(*command, env=oracle_environment())
    return toolchain.CARGO_OUTPUT / "debug/lzo-rs-harness"


def compare_generated() -> str:
    return run(harness(), "compare").splitlines()[-1]


def compare_pages() -> str:
    return run(harness(), "compare", initramfs.sample_data()).strip()


def compare_blocks() -> str:
    return run(harness(), "compare", "--unit", "131072", initramfs.sample_data()).strip()


def exhaustive() -> None:
    run_visibly(harness(), "compare", "--exhaustive")


def foreign_target(target: str) -> str:
    """The tests under qemu-user, against the C compiled for the same target."""
    triple, architecture, emulator = FOREIGN[target]
    compiler = f"{triple}-gcc"
    debian.install(
        {f"gcc-{triple}": compiler, f"libc6-dev-{architecture}-cross": "", "qemu-user": emulator}
    )
    prefix = "CARGO_TARGET_" + target.upper().replace("-", "_")
    environment = oracle_environment() | {
        f"{prefix}_LINKER": compiler,
        f"{prefix}_RUNNER": f"{emulator} -L /usr/{triple}",
        f"CC_{target.replace('-', '_')}": compiler,
        # Debian has the standard library for its own architecture only.
        "RUSTC_BOOTSTRAP": "1",
    }
    packages = ["-p", "lzo-rs-core", "-p", "lzo-rs-harness", "--features", "oracle", "--lib"]
    output = run("cargo", "test", "-Zbuild-std", "--target", target, *packages, env=environment)
    expect("lengths_that_overflow_32_bits ... ok" in output, "the 32-bit test did not run")
    return passed(output)


def oldest_rust() -> str:
    """The codec, optimised as by Kbuild, on the oldest Rust that it supports."""
    toolchain.set_up()
    command = ["test", "--locked", "--release", "--lib", "--package", "lzo-rs-core"]
    environment: dict[str, Word] = {
        "RUSTFLAGS": "-Dwarnings",
        "CARGO_TARGET_DIR": toolchain.CARGO_OUTPUT / "oldest",
    }
    said = run(toolchain.oldest_rust() / "cargo", *command, env=environment)
    return f"Rust {toolchain.OLDEST_RUST}, {passed(said)}"


def standalone_command() -> None:
    """It installs in each way that the manual gives, without kernel source."""
    toolchain.set_up()
    environment: dict[str, Word] = {
        "KSRC": "/nonexistent",
        "CARGO_TARGET_DIR": toolchain.CARGO_OUTPUT / "standalone",
    }
    # Debian 12's later Cargo cannot fetch from git: it does not fit the libgit2 there.
    install: list[Word] = [toolchain.oldest_rust() / "cargo", "install", "--debug", "--locked"]
    url = snapshot_repository().as_uri()
    for way in (["--path", "command"], ["--git", url, "lzo-rs"]):
        root = empty_directory(CACHE / "scratch/command")
        run(*install, *way, "--root", root, env=environment)
        expect("estimate" in run(root / "bin/lzo-rs", "--help"), f"{way} gave no help")


def snapshot_repository() -> Path:
    """A git repository of the project's files as they are now, committed or not."""
    debian.install({"git": "git"})
    repository = empty_directory(CACHE / "scratch/repository")
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    run(*git, "init", "--quiet", repository)
    run(*git, f"--git-dir={repository}/.git", f"--work-tree={ROOT}", "add", "--all")
    run(*git, "commit", "--quiet", "--no-gpg-sign", "--message=Snapshot", cwd=repository)
    run(*git, "reset", "--quiet", "--hard", cwd=repository)
    return repository


def crate() -> None:
    """It packages, and a no_std crate can depend on it by git URL."""
    toolchain.set_up()
    repository = snapshot_repository()
    run("cargo", "package", "--package", "lzo-rs-core", cwd=repository)
    user = empty_directory(CACHE / "scratch/user")
    (user / "Cargo.toml").write_text(
        '[package]\nname = "user"\nedition = "2021"\n[lib]\npath = "lib.rs"\n[workspace]\n'
        f"[dependencies]\nlzo-rs-core = {{ git = {json.dumps(repository.as_uri())} }}\n"
    )
    # This handler would clash with std's, if the codec linked that.
    (user / "lib.rs").write_text(
        "#![no_std]\n"
        "#[panic_handler] fn panic(_: &core::panic::PanicInfo) -> ! { loop {} }\n"
        "pub fn read(src: &[u8], dst: &mut [u8]) -> Result<usize, impl core::error::Error> {\n"
        "    lzo_rs_core::decompress(src, dst)\n}\n"
    )
    # Debian 12's later Cargo cannot fetch from git: it does not fit the libgit2 there.
    private = {"CARGO_HOME": user / "home", "CARGO_TARGET_DIR": user / "target"}
    run(toolchain.oldest_rust() / "cargo", "check", cwd=user, env=private)
