# SPDX-License-Identifier: GPL-2.0
"""Runs checks and shows their results. A long run can resume."""

import hashlib
import json
import threading
import time
import traceback
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from multiprocessing.pool import ThreadPool

from ..system import CACHE, JOBS, ROOT, Failure, expect, tail

# A check raises a Failure, or returns anything worth showing.
Checks = Mapping[str, Callable[[], str | None]]
Cells = Mapping[str, Checks]
# Lists of cells that run side by side, so no two of the lists may share a kernel.
Lanes = Sequence[Sequence[str]]

# Each lane builds with every core, so more would only starve the guests.
LANES_AT_ONCE = min(JOBS, 4)
JOURNAL = CACHE / "test-all-passed.json"
TESTED_FILES = (
    "Makefile Kbuild Cargo.* dkms.conf *.rs command/**/* packaging/**/* lzo_rs/**/* "
    "lzo_rs_core/**/* scripts/**/* tools/**/*"
)


@dataclass
class Journal:
    # Of the project's files, on which `passed` holds.
    digest: str = ""
    # The rows of an unfinished run.
    passed: dict[str, str] = field(default_factory=dict)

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


def _by_key(cells: Cells) -> Checks:
    return {f"{cell}: {name}": cells[cell][name] for cell in cells for name in cells[cell]}


def in_no_lane(cells: Cells, lanes: Lanes) -> list[str]:
    return [cell for cell in cells if not any(cell in lane for lane in lanes)]


def _abridged(reason: str) -> str:
    """Its first line, which names the fault, and the end of the output that follows."""
    first, _, rest = reason.partition("\n")
    return f"{first}\n{tail(rest, 20)}".rstrip()


def _run(cells: Cells, lanes: Lanes, journal: Journal, save: Callable[[], None]) -> None:
    """Runs every check that has not passed, even after a failure. Cells in no lane come last."""
    failed, reasons = {}, {}
    saving = threading.Lock()

    def run_cell(cell: str) -> None:
        for name, check in cells[cell].items():
            if (key := f"{cell}: {name}") in journal.passed:
                continue
            start = time.monotonic()
            try:
                verdict, note = "ok", check() or ""
            except Exception as error:
                verdict, note = "FAILED", ""
                reasons[key] = str(error) if isinstance(error, Failure) else traceback.format_exc()
                print(reasons[key])
            seconds = time.monotonic() - start
            row = f"{cell:17}{name:34}{verdict:7}{seconds:5.0f} s  {note}".rstrip()
            print(f"{row}\n", end="")
            if verdict == "ok":
                with saving:
                    journal.passed[key] = row
                    save()
            else:
                failed[key] = row

    def run_lane(lane: Sequence[str]) -> None:
        for cell in lane:
            run_cell(cell)

    with ThreadPool(LANES_AT_ONCE) as pool:
        pool.map(run_lane, lanes, chunksize=1)
    run_lane(in_no_lane(cells, lanes))
    rows = [(journal.passed | failed)[key] for key in _by_key(cells)]
    # Builds and failures come between the rows above.
    if failed or journal.digest:
        print("", *rows, sep="\n")
    # A CI service may show only the end of a log.
    for key, reason in reasons.items():
        print(f"\n{key}:\n{_abridged(reason)}")
    print(f"{len(rows) - len(failed)} passed, {len(failed)} failed")
    expect(not failed, f"these checks failed: {'; '.join(failed)}")


def run(cells: Cells, lanes: Lanes = ()) -> None:
    _run(cells, lanes, Journal(), lambda: None)


def resume(cells: Cells, lanes: Lanes) -> None:
    """Goes on from an interrupted or failed run, unless the project's files have changed since."""
    journal = Journal(**json.loads(JOURNAL.read_text())) if JOURNAL.exists() else Journal()
    if journal.digest != (digest := _digest()):
        journal.digest, journal.passed = digest, {}
    if journal.passed:
        print(f"Resuming: {len(journal.passed)} checks have passed on these files")
    print(f"{len(_by_key(cells)) - len(journal.passed)} checks to run")
    _run(cells, lanes, journal, journal.save)
    journal.passed = {}
    journal.save()
