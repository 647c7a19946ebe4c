# SPDX-License-Identifier: GPL-2.0
"""What was stored with a release, or written against it, works with this one."""

import re
import shutil
from collections.abc import Collection
from functools import cache
from pathlib import Path

from ..guests import initramfs
from ..guests.qemu import Guest
from ..provision import debian, release, toolchain
from ..provision.kernel import BASE
from ..system import CACHE, ROOT, Word, empty_directory, expect, run
from . import host, kunit

# These pin which matches the encoder chooses, which is free to change. Today's versions still run.
PINNING = (
    "digest_of_the_streams",
    "encoder_on_the_lzo_rle_ambiguity",
    "every_split_of_a_run_of_zeros",
    "only_the_justified_forms_are_ours_alone",
)


@cache
def _old_command(commit: str) -> Path:
    output = toolchain.CARGO_OUTPUT / commit
    command = ["cargo", "build", "--locked", "-p", "lzo-rs-harness", "--features", "liblzo2"]
    run(*command, "--target-dir", output, cwd=release.source(commit), env=host.oracle_environment())
    return output / "debug/lzo-rs"


def streams_both_ways(commit: str) -> str:
    scratch = empty_directory(CACHE / "scratch/streams")
    plain, stream, restored = (scratch / name for name in ("plain", "stream", "restored"))
    old, new = _old_command(commit), host.harness()
    ways: list[tuple[list[Word], Path]] = [([old, "compress"], new)]
    ways += [([new, "compress", f"--level={level}"], old) for level in (1, 2, 3)]
    data = initramfs.sample_data().read_bytes()
    pages = [data[start : start + 4096] for start in range(0, len(data), 1 << 16)]
    count = 0
    for piece in (b"", data, *pages):
        plain.write_bytes(piece)
        for writer, reader in ways:
            for format_ in ("lzo", "lzo-rle"):
                run(*writer, "-a", format_, plain, "-o", stream)
                run(reader, "decompress", stream, "-o", restored)
                expect(restored.read_bytes() == piece, f"{reader} misread {stream}")
                stream.unlink()
                restored.unlink()
                count += 1
    return f"{count} streams"


def old_program(commit: str) -> str:
    """The release's harness and command, with their tests, on today's crate."""
    project = CACHE / "scratch/old-program"
    shutil.copytree(release.source(commit), empty_directory(project), dirs_exist_ok=True)
    shutil.rmtree(project / "lzo_rs_core")
    shutil.copytree(ROOT / "lzo_rs_core", project / "lzo_rs_core", copy_function=shutil.copyfile)
    shutil.copyfile(ROOT / "lzo_rs_core.rs", project / "lzo_rs_core.rs")
    output = toolchain.CARGO_OUTPUT / "old-program"
    command = ["cargo", "test", "--locked", "-p", "lzo-rs-harness", "--features", "liblzo2"]
    command += ["--target-dir", str(output), "--", *(f"--skip={name}" for name in PINNING)]
    return host.passed(run(*command, cwd=project, env=host.oracle_environment()))


def old_modules(commit: str) -> str:
    debian.install({"btrfs-progs": "mkfs.btrfs"})
    old = release.build(commit, BASE)
    run("make", "kunit", f"KDIR={BASE.tree}", cwd=old)
    guest = Guest(BASE, "module/promises")
    guest.add_modules(*old.glob("*.ko"), old / "tools/kunit/lzo_rs_kunit.ko")
    run("mkfs.btrfs", guest.add_disk(256))
    return f"{kunit.judge(guest.run(), 'lzo_rs_functions', 'lzo_rs_crypto')} cases"


def _expect_kept(what: str, old: Collection[str], new: Collection[str]) -> str:
    expect(old, f"found no {what} in the release")
    gone = sorted({*old} - {*new})
    expect(not gone, f"these {what} are gone: {' '.join(gone)}")
    return f"{len(old)} {what}"


def _flags(program: Path) -> set[str]:
    return {
        f"{command} {flag}"
        for command in ("compress", "decompress", "explain", "compare")
        for flag in re.findall(r"(?<= )--?[a-z][-a-z]*", run(program, command, "--help"))
    }


def _make_names(project: Path) -> set[str]:
    return set(re.findall(r"(?<=  make )[-a-z]+|[A-Z_]{4,}=", run("make", "help", cwd=project)))


def old_names(commit: str, cells: Collection[str]) -> str:
    old_matrix = next(release.source(commit).glob("tools/rig/**/matrix.py")).read_text()
    kept = (
        _expect_kept("flags", _flags(_old_command(commit)), _flags(host.harness())),
        _expect_kept("make names", _make_names(release.source(commit)), _make_names(ROOT)),
        _expect_kept("cells", re.findall(r'^    "([-\w]+)":', old_matrix, re.MULTILINE), cells),
    )
    return ", ".join(kept)
