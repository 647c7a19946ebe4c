# SPDX-License-Identifier: GPL-2.0
"""Captures the memory of real programs, for the benchmark."""

import array
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ..system import CACHE, expect, staged
from . import debian, sources, toolchain
from .workloads import HALVES, NEEDS

PAGE = 4096
# Far more than a branch predictor can learn by heart.
PAGES = 1024
# The bits of an entry in /proc/PID/pagemap.
PRESENT, FILE_OR_SHARED = 1 << 63, 1 << 61


def _processes(group: int) -> dict[Path, tuple[str, int]]:
    """The state of each process in the group, and the ticks that it has run."""
    found = {}
    for directory in Path("/proc").glob("[0-9]*"):
        with suppress(FileNotFoundError, ProcessLookupError):
            fields = (directory / "stat").read_text().rpartition(")")[2].split()
            if int(fields[2]) == group and fields[0] != "Z":
                found[directory] = fields[0], int(fields[11]) + int(fields[12])
    return found


def _wait_until_idle(name: str, group: int) -> None:
    before = 0
    for _ in range(300):
        time.sleep(2)
        processes = _processes(group).values()
        expect(processes, f"{name} ended before its memory was read")
        ticks = sum(ticks for _, ticks in processes)
        if ticks - before < 3 and all(state == "S" for state, _ in processes):
            return
        before = ticks
    expect(False, f"{name} does not finish its work")


def _resident_anonymous_pages(process: Path) -> Iterator[bytes]:
    with (process / "mem").open("rb", 0) as memory, (process / "pagemap").open("rb", 0) as pagemap:
        for line in (process / "maps").read_text().splitlines():
            span, permissions, *_ = line.split()
            start, end = (int(address, 16) // PAGE for address in span.split("-"))
            if permissions.startswith("rw"):
                entries = array.array("Q", os.pread(pagemap.fileno(), 8 * (end - start), 8 * start))
                for number, entry in enumerate(entries, start):
                    if entry & (PRESENT | FILE_OR_SHARED) == PRESENT:
                        yield os.pread(memory.fileno(), PAGE, number * PAGE)


def _capture(name: str, script: str) -> bytes:
    """Pages from all over the memory of a script's processes, once they wait."""
    print(f"Capturing the memory of {name}")
    environment = {
        "PATH": os.environ["PATH"],
        "LINUX": str(sources.stable()),
        "PYTHON": sys.executable,
    }
    with (
        tempfile.TemporaryDirectory() as home,
        subprocess.Popen(
            ["bash", "-ec", script],
            cwd=home,
            env={**environment, "HOME": home, "TMPDIR": home},
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            process_group=0,
        ) as child,
    ):
        try:
            _wait_until_idle(name, child.pid)
            os.killpg(child.pid, signal.SIGSTOP)
            every = (page for at in _processes(child.pid) for page in _resident_anonymous_pages(at))
            # zram stores a page that repeats one word without a codec.
            pages = [page for page in dict.fromkeys(every) if page != page[:8] * (PAGE // 8)]
        finally:
            with suppress(ProcessLookupError):
                os.killpg(child.pid, signal.SIGKILL)
    expect(len(pages) >= 2 * PAGES, f"{name} has only {len(pages)} distinct pages")
    # Four neighbours at a time, so that the sample also stands for pages of 16 KiB.
    starts = (index * (len(pages) - 4) // PAGES for index in range(0, PAGES, 4))
    return b"".join(page for start in starts for page in pages[start : start + 4])


def _memory(name: str, script: str) -> bytes:
    """It is kept in the cache, as no program's memory is the same twice."""
    if not (directory := CACHE / "programs" / name).exists():
        toolchain.set_up()
        debian.install(NEEDS)
        with staged(directory) as partial:
            (partial / "pages").write_bytes(_capture(name, script))
    return (directory / "pages").read_bytes()


def halves() -> dict[str, dict[str, bytes]]:
    return {
        half: {name: _memory(name, script) for name, script in scripts.items()}
        for half, scripts in HALVES.items()
    }
