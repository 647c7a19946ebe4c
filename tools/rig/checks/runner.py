# SPDX-License-Identifier: GPL-2.0
"""Runs checks and shows their results. A long run can resume."""

import hashlib
import json
import time
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field

from ..system import CACHE, ROOT, Failure, expect

# A check raises a Failure, or returns anything worth showing.
Checks = Mapping[str, Callable[[], str | None]]
Cells = Mapping[str, Checks]

JOURNAL = CACHE / "test-all.json"
# For a check that this machine has not timed: a rough mean on two cores, kernel builds included.
USUAL_SECONDS = 90
TESTED_FILES = (
    "Makefile Kbuild Cargo.* dkms.conf *.rs command/**/* dkms/* in-tree/* lzo_rs/* "
    "lzo_rs_core/**/* scripts/* tools/**/*"
)


@dataclass
class Journal:
    # Of the project's files, on which `passed` holds.
    digest: str = ""
    # The rows of an unfinished run, and how long each check last took.
    passed: dict[str, str] = field(default_factory=dict)
    seconds: dict[str, float] = field(default_factory=dict)

    def save(self) -> None:
        partial = JOURNAL.with_suffix(".partial")
        partial.write_text(json.dumps(asdict(self)))
        partial.replace(JOURNAL)


def _digest() -> str:
    digest = hashlib.sha256()
    for path in sorted(path for pattern in TESTED_FILES.split() for path in ROOT.glob(pattern)):
        if path.is_file():
            digest.update(bytes(path.relative_to(ROOT)) + path.read_bytes())
    return digest.hexdigest()


def _run(cells: Cells, journal: Journal, save: Callable[[], None]) -> None:
    """Runs every check that has not passed, even after a failure."""
    rows, failed = [], 0
    for cell, checks in cells.items():
        for name, check in checks.items():
            key = f"{cell}: {name}"
            if key in journal.passed:
                rows.append(journal.passed[key])
                continue
            start = time.monotonic()
            try:
                verdict, note = "ok", check() or ""
            except Failure as failure:
                verdict, note = "FAILED", ""
                failed += 1
                print(failure)
            seconds = time.monotonic() - start
            rows.append(f"{cell:15}{name:31}{verdict:7}{seconds:5.0f} s  {note}".rstrip())
            print(rows[-1])
            if verdict == "ok":
                journal.passed[key], journal.seconds[key] = rows[-1], seconds
                save()
    # Builds and failures come between the rows above.
    if failed or journal.digest:
        print("", *rows, sep="\n")
    print(f"{len(rows) - failed} passed, {failed} failed")
    expect(not failed, "some checks failed")


def run(cells: Cells) -> None:
    _run(cells, Journal(), save=lambda: None)


def resume(cells: Cells) -> None:
    """Goes on from an interrupted or failed run, unless the project's files have changed since."""
    journal = Journal(**json.loads(JOURNAL.read_text())) if JOURNAL.exists() else Journal()
    if journal.digest != (digest := _digest()):
        journal.digest, journal.passed = digest, {}
    keys = (f"{cell}: {name}" for cell, checks in cells.items() for name in checks)
    left = [journal.seconds.get(key, USUAL_SECONDS) for key in keys if key not in journal.passed]
    if journal.passed:
        print(f"Resuming: {len(journal.passed)} checks have passed on these files")
    print(f"{len(left)} checks to run, in roughly {sum(left) / 60:.0f} minutes")
    _run(cells, journal, journal.save)
    journal.passed = {}
    journal.save()
