# SPDX-License-Identifier: GPL-2.0
"""Places, commands and failures."""

import fcntl
import os
import shutil
import subprocess
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TOOLS = ROOT / "tools"
_CACHE_HOME = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
CACHE = Path(os.environ.get("LZO_RS_CACHE") or _CACHE_HOME / "lzo-rs").resolve()
JOBS = len(os.sched_getaffinity(0))

Word = str | Path


class Failure(Exception):
    """Something went wrong that the message explains without a traceback."""


def expect(condition: object, problem: str) -> None:
    if not condition:
        raise Failure(problem)


def tail(text: str, lines: int = 40) -> str:
    return "\n".join(text.splitlines()[-lines:])


def run(*command: Word, cwd: Path = ROOT, env: Mapping[str, Word] | None = None) -> str:
    """Returns all that the command printed, or raises a Failure that shows it."""
    done = subprocess.run(
        command,
        cwd=cwd,
        env={**os.environ, **(env or {})},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        check=False,
    )
    if done.returncode != 0:
        raise Failure(f"{' '.join(map(str, command))} failed:\n{tail(done.stdout, 80)}")
    return done.stdout


def refused(*command: Word, cwd: Path = ROOT, env: Mapping[str, Word] | None = None) -> str:
    """Returns the end of what a command printed that must fail."""
    try:
        output = run(*command, cwd=cwd, env=env)
    except Failure as failure:
        return str(failure).partition("\n")[2]
    raise Failure(f"{' '.join(map(str, command))} should have failed:\n{tail(output)}")


def run_visibly(*command: Word, cwd: Path = ROOT, env: Mapping[str, Word] | None = None) -> None:
    status = subprocess.call(command, cwd=cwd, env={**os.environ, **(env or {})})
    expect(status == 0, f"{' '.join(map(str, command))} failed")


def empty_directory(path: Path) -> Path:
    shutil.rmtree(path, ignore_errors=True)
    path.mkdir(parents=True)
    return path


def write_program(path: Path, script: str) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)
    return path


def as_root(*command: Word) -> str:
    return run(*([] if os.geteuid() == 0 else ["sudo"]), *command)


@contextmanager
def lock(name: str) -> Iterator[None]:
    """Keeps two runs from making the same thing in the cache at once."""
    (CACHE / "locks").mkdir(parents=True, exist_ok=True)
    with (CACHE / "locks" / name).open("w") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            print(f"Waiting for another run that is using {name}")
            fcntl.flock(file, fcntl.LOCK_EX)
        yield


@contextmanager
def staged(path: Path) -> Iterator[Path]:
    """Yields a directory that becomes `path` when done, so an interruption leaves no half."""
    partial = empty_directory(path.with_name(path.name + ".partial"))
    yield partial
    partial.rename(path)
