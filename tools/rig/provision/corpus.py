# SPDX-License-Identifier: GPL-2.0
"""Makes the benchmark's data on the spot."""

import random
import shutil
import signal
import subprocess
import sys
import sysconfig
import time
from collections.abc import Iterable
from pathlib import Path

from ..system import ROOT, Failure, Word, empty_directory, expect, run
from . import debian, toolchain

PAGE = 4096
SET_SIZE = 12 << 20
# A program is stopped once it has this much anonymous memory.
HEAP_SIZE = 40 << 20

# Each workload outgrows HEAP_SIZE on its own and then waits, to be stopped.
PYTHON_WORKLOAD = """
import ast, pathlib, sys
trees = {p: ast.parse(p.read_bytes()) for p in sorted(pathlib.Path(sys.argv[1]).glob('*.py'))}
sys.stdin.read()
"""
PERL_WORKLOAD = r"""
use File::Find;
find({no_chdir => 1, wanted => sub {
    open my $file, '<', $_ or return;
    while (my $line = <$file>) {
        push @{$index{lc $_}}, {file => $File::Find::name, line => $.} for $line =~ /\w{9,}/g;
    }
}}, $ARGV[0]);
<STDIN>;
"""
BASH_WORKLOAD = """
declare -A lines
for file in "$0"/*.h; do
    number=0
    while read -r line; do lines[${file##*/}:$((++number))]=$line; done <"$file"
done
read -r
"""
RUBY_WORKLOAD = """
require 'ripper'
files = Dir.glob(RbConfig::CONFIG['rubylibdir'] + '/**/*.rb').sort
trees = files.map { |file| Ripper.sexp(File.read(file)) }
STDIN.read
"""
# No choice in the codec was made by looking at this program's pages.
HELD_OUT = "ruby"


def _anonymous_size(pid: int) -> int:
    for line in Path(f"/proc/{pid}/status").read_text().splitlines():
        if line.startswith("RssAnon:"):
            return int(line.split()[1]) << 10
    return 0


def _anonymous_pages(pid: int) -> list[bytes]:
    """The pages that zram would compress: it stores one that repeats a word without a codec."""
    pages = []
    with Path(f"/proc/{pid}/mem").open("rb", buffering=0) as memory:
        for line in Path(f"/proc/{pid}/maps").read_text().splitlines():
            span, permissions, _, _, inode, *_ = line.split()
            if permissions == "rw-p" and inode == "0":
                start, end = (int(address, 16) for address in span.split("-"))
                memory.seek(start)
                for _ in range(start, end, PAGE):
                    page = memory.read(PAGE)
                    if page != page[:8] * (PAGE // 8):
                        pages.append(page)
    return pages


def heap(program: str, *arguments: Word) -> bytes:
    """Pages from all over the anonymous memory of a program that is at work."""
    command = [shutil.which(program) or program, *arguments]
    deadline = time.monotonic() + 120
    with subprocess.Popen(command, env={}, stdin=subprocess.PIPE) as child:
        try:
            while child.poll() is None and _anonymous_size(child.pid) < HEAP_SIZE:
                expect(time.monotonic() < deadline, f"{program} stays too small for the corpus")
                time.sleep(0.005)
            expect(child.poll() is None, f"{program} ended before it had grown")
            child.send_signal(signal.SIGSTOP)
            pages = list(dict.fromkeys(_anonymous_pages(child.pid)))
        finally:
            child.kill()
    wanted = SET_SIZE // PAGE
    expect(len(pages) >= wanted, f"{program} has only {len(pages)} distinct pages")
    return b"".join(pages[index * len(pages) // wanted] for index in range(wanted))


def concatenation(files: Iterable[Path], size: int = SET_SIZE) -> bytes:
    """The first MiB of one file after another, so that none dominates."""
    data = bytearray()
    for file in files:
        if file.is_file() and not file.is_symlink():
            with file.open("rb") as content:
                data += content.read(1 << 20)
        if len(data) >= size:
            return bytes(data[:size])
    raise Failure(f"the files hold less than the {size} bytes that a set needs")


def source_text(linux: Path, size: int = SET_SIZE) -> bytes:
    files = [file for top in ("fs", "kernel", "mm", "net") for file in (linux / top).rglob("*.c")]
    files.sort()
    random.Random(0).shuffle(files)
    return concatenation(files, size)


def executables(size: int = SET_SIZE) -> bytes:
    def is_elf(file: Path) -> bool:
        try:
            with file.open("rb") as content:
                return content.read(4) == b"\x7fELF"
        except OSError:
            return False

    files = sorted(Path("/usr/bin").iterdir())
    random.Random(0).shuffle(files)
    return concatenation(filter(is_elf, files), size)


def heaps(linux: Path, scratch: Path) -> dict[str, bytes]:
    toolchain.set_up()
    # The compiler reads standard input last, and so waits there.
    program = scratch / "library.cc"
    program.write_text(
        '#include <bits/stdc++.h>\nstd::regex pattern("a*");\n#include "/dev/stdin"\n'
    )
    return {
        "python": heap(sys.executable, "-c", PYTHON_WORKLOAD, sysconfig.get_path("stdlib")),
        "perl": heap("perl", "-e", PERL_WORKLOAD, linux / "Documentation"),
        "bash": heap("bash", "-c", BASH_WORKLOAD, linux / "include/linux"),
        "clang": heap("clang", "-std=c++20", "-fsyntax-only", program),
    }


def held_out_heap() -> dict[str, bytes]:
    debian.install({"ruby": "ruby"})
    return {HELD_OUT: heap("ruby", "-Eutf-8", "-e", RUBY_WORKLOAD)}


def kinds(scratch: Path) -> dict[str, bytes]:
    """A MiB of each kind that tools/corpus generates."""
    directory = empty_directory(scratch / "kinds")
    manifest = f"--manifest-path={ROOT}/Cargo.toml"
    run("cargo", "run", "--locked", manifest, "--package", "lzo-rs-corpus", cwd=directory)
    return {file.name: file.read_bytes() for file in sorted(directory.iterdir())}


def noise(size: int = SET_SIZE) -> bytes:
    return random.Random(0).randbytes(size)
