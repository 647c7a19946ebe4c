# SPDX-License-Identifier: GPL-2.0
"""Changes the codec in every small way, to see that the tests notice."""

import os
import re
import subprocess
from collections import Counter

from ..provision import toolchain
from ..system import CACHE, JOBS, ROOT, TOOLS, Word, expect, run
from . import host

HOME = CACHE / "mutants"
ACCEPTED = TOOLS / "mutants.txt"
PACKAGES = ("lzo-rs-core", "lzo-rs-harness")
FEATURES = "--features=lzo-rs-harness/liblzo2"
# These tests take longest. Leaving one out can only add survivors.
SKIPPED = ("encoder_on_generated_data",)
SKIPPED_FOR_UNITS = (*SKIPPED, "measuring_agrees", "handovers", "ambiguity")


def _environment(unit: int | None) -> dict[str, Word]:
    # Most mutants fail the first test, so a quick build matters more than quick tests.
    flags = "-Clink-arg=-fuse-ld=lld -Zinline-mir -Zmir-opt-level=2 -Zub-checks=no"
    return host.oracle_environment() | {
        "CARGO_PROFILE_DEV_OPT_LEVEL": "0",
        "CARGO_PROFILE_DEV_DEBUG": "false",
        "RUSTFLAGS": flags + (f' --cfg lzo_rs_unit="{unit}"' if unit else ""),
        "RUST_BACKTRACE": "0",
        "RUSTC_BOOTSTRAP": "1",
    }


def survivors(unit: int | None, among: list[str]) -> list[str]:
    """Tries the mutants `among`, or else all, with copies of `unit` bytes or this processor's."""
    environment = _environment(unit)
    skipped = (f"--skip={name}" for name in (SKIPPED_FOR_UNITS if unit else SKIPPED))
    tests = ["--", "-Zunstable-options", "--fail-fast", "--test-threads=1", *skipped]
    # A test that fails on the unchanged code would seem to catch every mutant.
    baseline = ["cargo", "test", "--lib", FEATURES, f"--target-dir={HOME / 'baseline'}"]
    host.passed(run(*baseline, *(f"-p{name}" for name in PACKAGES), *tests, env=environment))

    output = HOME / f"unit-{unit or 'native'}"
    options = (
        f"--package {PACKAGES[0]} --test-package {','.join(PACKAGES)} --cargo-arg=--lib {FEATURES} "
        f"--baseline skip --jobs {JOBS} --timeout 30 --gitignore true"
    )
    chosen = (f"--re=^{re.escape(name)}$" for name in among)
    variables = {**os.environ, **environment}
    # Each job needs a build directory of its own.
    del variables["CARGO_TARGET_DIR"]
    command: list[Word] = ["cargo", "mutants", "--output", output, *options.split(), *chosen]
    status = subprocess.call([*command, "--", *tests], cwd=ROOT, env=variables)
    # 2 and 3 say that some survived or hung.
    expect(status in (0, 2, 3), "cargo-mutants failed")
    return (output / "mutants.out/missed.txt").read_text().splitlines()


def run_all() -> None:
    toolchain.set_up()
    toolchain.cargo_install("cargo-mutants", "cargo-mutants@25.3.1")
    left: list[str] = []
    # Some of the code runs only on other processors.
    for unit in (None, *host.COPY_UNITS):
        left = survivors(unit, left)
    judge(left)


def judge(names: list[str]) -> None:
    found = Counter(re.sub(r"^lzo_rs_core/|:\d+:\d+", "", name) for name in names)
    lines = ACCEPTED.read_text().splitlines()
    accepted = Counter(line for line in lines if line and not line.startswith("#"))
    for problem, odd in (
        ("these need a test, or a reason in", found - accepted),
        ("these no longer survive, so remove them from", accepted - found),
    ):
        expect(not odd, f"{problem} {ACCEPTED}:\n" + "\n".join(odd.elements()))
    print(f"Each of the {found.total()} survivors has its reason in {ACCEPTED}.")
