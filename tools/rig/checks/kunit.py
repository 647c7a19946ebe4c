# SPDX-License-Identifier: GPL-2.0
"""Runs the KUnit suites, and parses their results."""

import re

from ..guests.qemu import Guest
from ..provision import modules
from ..provision.kernel import Kernel
from ..system import expect

RESULT = re.compile(r"^( *)(ok|not ok) \d+ (?:- )?([^#\n]*?) *(?:# *(.*))?$", re.MULTILINE)


def add_suites(guest: Guest) -> None:
    guest.add_modules(*modules.build_kunit(guest.kernel))
    # Some kernels build suites of their own in.
    guest.parameters.append("kunit.filter_glob=lzo_rs*")


def judge(log: str, *suites: str) -> int:
    """Returns the number of cases. All must pass, none may skip, and no suite may be missing."""
    results = RESULT.findall(log)
    bad = [name for _, verdict, name, directive in results if verdict != "ok" or directive]
    details = "\n".join(re.findall(r"^.*(?:EXPECTATION|ASSERTION) FAILED.*(?:\n.*){3}", log, re.M))
    expect(not bad, f"KUnit failed or skipped: {', '.join(bad)}\n{details}")
    finished = {name for indent, _, name, _ in results if not indent}
    missing = [suite for suite in suites if suite not in finished]
    expect(not missing, f"KUnit gave no result for {', '.join(missing)}")
    return sum(int(count) for count in re.findall(r"^# Totals: pass:(\d+)", log, re.MULTILINE))


def kunit(kernel: Kernel) -> str:
    guest = Guest(kernel, "module/kunit")
    guest.add_avx2()
    add_suites(guest)
    return f"{judge(guest.run(), 'lzo_rs_functions', 'lzo_rs_crypto')} cases"


def kunit_notices_rust_alone(kernel: Kernel) -> None:
    guest = Guest(kernel, "module/kunit-on-rust")
    add_suites(guest)
    failed = [name for _, verdict, name, _ in RESULT.findall(guest.run()) if verdict != "ok"]
    expect(failed.count("lib_lzo_is_the_c") == 2, f"with the stand-ins, these failed: {failed}")
