# SPDX-License-Identifier: GPL-2.0
"""The short benchmark: this tree's codec against another commit's and the C's, in one run."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import geometric_mean

from ..provision import corpus, debian, modules, programs, release
from ..provision.corpus import BLOCK
from ..provision.kernel import BASE, GCC_OBJECTS
from ..provision.workloads import HALVES, HELD_OUT
from ..system import Word
from . import floors
from .layout import table
from .tables import (
    BLOCK_GROUPS,
    FORMATS,
    LEVELS,
    OPERATIONS,
    PAGE_GROUPS,
    Measurement,
    Set,
    mean,
    sets,
)
from .timing import HOME, PAGE, build_program, time_sets


def contestants(revision: str) -> list[Word]:
    commit = release.resolve(revision)
    BASE.prepare("lib/lzo/", "lib/lz4/", "arch/x86/lib/")
    GCC_OBJECTS.prepare("lib/lzo/", "lib/lz4/")
    build_program()
    HOME.mkdir(exist_ok=True)
    return [
        f"--module={modules.compile_only(BASE)}",
        f"--base={release.compile_only(commit, BASE)}",
        f"--gcc={GCC_OBJECTS.tree}",
        f"--clang={BASE.tree}",
        "--memcpy",
    ]


def _cell(operation: str, ours: float, base: float) -> str:
    digits = 3 if operation == "size" else 2
    return f"{ours:.{digits}f} ({ours / base - 1:+.1%})"


def means(results: Sequence[Measurement]) -> str:
    rows = [["Data", *OPERATIONS.values()]]
    ways = [*((level, "") for level in LEVELS), (1, "lz4")]
    wanted = [(group, *way) for group in PAGE_GROUPS for way in ways]
    wanted += [(group, 2, "") for group in (*BLOCK_GROUPS, *floors.TIMED)]
    for group, level, to in wanted:
        trees = [sets(results, group, tree) for tree in ("rust", "base")]
        for format_ in FORMATS if trees[0] else ():
            cells = [
                _cell(work, *(mean(tree, format_, work, level, to) for tree in trees))
                # The levels share one decoder.
                if work != "decode-c" or level == 2
                else "-"
                for work in OPERATIONS
            ]
            name = f"kinds {group}" if group in floors.TIMED else group
            rows.append([f"{name}, level {level}{' to LZ4' * bool(to)}, {format_}", *cells])
    return table("Means, as ratios to the C, and their change from the base:", rows)


def _programs(results: Sequence[Measurement]) -> str:
    rows = [["Program", *OPERATIONS.values()]]
    for half in (*HALVES, "containers"):
        for both in zip(sets(results, half), sets(results, half, "base"), strict=True):
            cells = (
                _cell(work, *(each.ratio("lzo-rle", work) for each in both)) for work in OPERATIONS
            )
            rows.append([f"{half}, {both[0].name}", *cells])
    return table("The same for each program, at level 2 in lzo-rle:", rows)


def _squashfs(results: Sequence[Measurement]) -> str:
    rows = [["Data", "Decode"]]
    for both in zip(sets(results, "browsers"), sets(results, "browsers", "base"), strict=True):
        ratios = (each.ratio("lzo", "decode-999") for each in both)
        rows.append([both[0].name, _cell("decode", *ratios)])
    return table("The same for blocks from lzo1x_999, as in squashfs:", rows)


def _changes(results: Sequence[Measurement]) -> str:
    """The kind that each operation lost most on, in both formats together."""

    def change(kind: Set, work: str) -> float:
        base = Set(results, kind.group, kind.name, "base")
        return geometric_mean(
            floors.ratio(kind, format_, work) / floors.ratio(base, format_, work)
            for format_ in FORMATS
        )

    rows = [["Lost most at", "Change", "Kind"]]
    kinds = [kind for group in floors.TIMED for kind in sets(results, group)]
    for work, label in OPERATIONS.items() if kinds else ():
        changes = [(change(kind, work), f"{kind.name}, {kind.group}") for kind in kinds]
        worst, name = max(changes) if work == "size" else min(changes)
        rows.append([label, f"{worst - 1:+.1%}", name])
    return table("The generated kinds that lost most from the base:", rows)


def _time_kinds(kinds: Mapping[str, bytes], options: Sequence[Word]) -> list[Measurement]:
    return [
        result
        for group in floors.TIMED
        for result in time_sets(
            group, kinds, *options, "--lzo-only", "--rounds=7", f"--unit={floors.UNITS[group]}"
        )
    ]


def compare(revision: str, files: Sequence[Path]) -> None:
    options = contestants(revision)
    data = {str(file): file.read_bytes() for file in files} or corpus.files()
    results = time_sets("files", data, *options, f"--unit={PAGE}")
    results += time_sets("blocks", data, *options, "--lzo-only", f"--unit={BLOCK}")
    if not files:
        halves, kinds = programs.halves(), corpus.kinds(HOME)
        for group, pages in (halves | {"containers": corpus.containers(kinds)}).items():
            results += time_sets(group, pages, *options, f"--unit={PAGE}")
        debian.install({"liblzo2-2": ""})
        in_blocks = [*options, "--lzo-only", f"--unit={BLOCK}"]
        results += time_sets("browsers", corpus.browsers(), *in_blocks, "--lzo1x-999")
        results += time_sets("memory in blocks", halves[HELD_OUT], *in_blocks)
        results += _time_kinds(kinds, options)
    print(f"\n{means(results)}\n{_programs(results)}\n{_squashfs(results)}")
    print(f"{floors.text(results, with_base=True)}{_changes(results)}", end="")
