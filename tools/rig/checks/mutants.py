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
SLOWEST = ("floor", "encoder_on_generated_data", "only_the_justified_forms")
# Only what survives the others meets these.
SLOW = ("measuring_agrees", "handovers", "ambiguity")
TIMEOUT_SECONDS = 20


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


def outcomes(unit: int | None, among: list[str], *, quickly: bool) -> dict[str, list[str]]:
    """Tries the mutants `among`, or else all, with copies of `unit` bytes or this processor's."""
    environment = _environment(unit)
    skipped = (f"--skip={name}" for name in SLOWEST + (SLOW if quickly else ()))
    tests = ["--", "-Zunstable-options", "--fail-fast", "--test-threads=1", *skipped]
    # A test that fails or times out on the unchanged code would seem to catch every mutant.
    baseline = ["cargo", "test", "--lib", FEATURES, f"--target-dir={HOME / 'baseline'}"]
    said = run(*baseline, *(f"-p{name}" for name in PACKAGES), *tests, env=environment)
    host.passed(said)
    seconds = sum(map(float, re.findall(r"finished in ([\d.]+)s", said)))
    expect(seconds < TIMEOUT_SECONDS / 2, f"the tests take {seconds:.0f} s, too near the timeout")

    output = HOME / f"unit-{unit or 'native'}{'-quickly' if quickly else ''}"
    options = (
        f"--package {PACKAGES[0]} --test-package {','.join(PACKAGES)} --cargo-arg=--lib {FEATURES} "
        f"--baseline skip --jobs {JOBS} --timeout {TIMEOUT_SECONDS} --gitignore true"
    )
    chosen = (f"--re=^{re.escape(name)}$" for name in among)
    variables = {**os.environ, **environment}
    # Each job needs a build directory of its own.
    del variables["CARGO_TARGET_DIR"]
    command: list[Word] = ["cargo", "mutants", "--output", output, *options.split(), *chosen]
    status = subprocess.call([*command, "--", *tests], cwd=ROOT, env=variables)
    # 2 and 3 say that some survived or hung.
    expect(status in (0, 2, 3), "cargo-mutants failed")
    return {
        outcome: (output / f"mutants.out/{outcome}.txt").read_text().splitlines()
        for outcome in ("unviable", "caught", "timeout", "missed")
    }


def run_all() -> None:
    toolchain.set_up()
    toolchain.cargo_install("cargo-mutants", "cargo-mutants@25.3.1")
    left: list[str] = []
    ended: Counter[str] = Counter()
    # Some of the code runs only on other processors.
    for unit, quickly in (*((unit, True) for unit in (None, *host.COPY_UNITS)), (None, False)):
        result = outcomes(unit, left, quickly=quickly)
        left = result.pop("missed")
        ended.update({outcome: len(names) for outcome, names in result.items()})
    print(
        f"Of {ended.total() + len(left)} mutants, {ended['unviable']} do not compile, "
        f"a test fails on {ended['caught']}, and {ended['timeout']} hang."
    )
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
