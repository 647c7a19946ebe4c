# SPDX-License-Identifier: GPL-2.0
"""Changes the codec in every small way, to see that the tests notice."""

import os
import re
import subprocess
from collections import Counter

from ..provision import toolchain
from ..system import CACHE, JOBS, ROOT, TOOLS, expect
from . import host

HOME = CACHE / "mutants"
ACCEPTED = TOOLS / "mutants.txt"


def run_all() -> None:
    environment = host.oracle_environment()
    # A test that fails on the unchanged code would seem to catch every mutant.
    host.cargo_tests()
    toolchain.cargo_install("cargo-mutants", "cargo-mutants@25.3.1")
    # Each job needs a build directory of its own.
    del os.environ["CARGO_TARGET_DIR"]
    # Most mutants fail the first test, so a quick build matters more than quick tests.
    quick = {
        "CARGO_PROFILE_DEV_OPT_LEVEL": "0",
        "CARGO_PROFILE_DEV_DEBUG": "false",
        "RUSTFLAGS": "-Clink-arg=-fuse-ld=lld",
        "RUST_BACKTRACE": "0",
        "RUSTC_BOOTSTRAP": "1",
    }
    options = (
        "--package lzo-rs-core --test-package lzo-rs-core,lzo-rs-harness --cargo-arg=--lib "
        f"--features lzo-rs-harness/liblzo2 --baseline skip --jobs {JOBS} --timeout 90 "
        "--gitignore true -- -- -Zunstable-options --fail-fast --test-threads=1"
    )
    HOME.mkdir(parents=True, exist_ok=True)
    status = subprocess.call(
        ["cargo", "mutants", "--output", HOME, *options.split()],
        cwd=ROOT,
        env={**os.environ, **environment, **quick},
    )
    # 2 and 3 say that some survived or hung.
    expect(status in (0, 2, 3), "cargo-mutants failed")
    judge()


def judge() -> None:
    missed = (HOME / "mutants.out/missed.txt").read_text()
    survivors = Counter(re.sub(r"(?m)^lzo_rs_core/|:\d+:\d+", "", missed).splitlines())
    lines = ACCEPTED.read_text().splitlines()
    accepted = Counter(line for line in lines if line and not line.startswith("#"))
    for problem, names in (
        ("these need a test, or a reason in", survivors - accepted),
        ("these no longer survive, so remove them from", accepted - survivors),
    ):
        expect(not names, f"{problem} {ACCEPTED}:\n" + "\n".join(names.elements()))
    print(f"Each of the {survivors.total()} survivors has its reason in {ACCEPTED}.")
