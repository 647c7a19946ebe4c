# SPDX-License-Identifier: GPL-2.0
"""The short benchmark: this tree's codec against another commit's and the C's, in one run."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import geometric_mean

from ..provision import corpus, modules, release, sources
from ..provision.kernel import BASE, GCC_OBJECTS
from ..system import CACHE, Word, staged
from . import floors
from .layout import table
from .tables import FORMATS, LEVELS, OPERATIONS, Measurement, Set, mean, sets
from .timing import BLOCK, HOME, PAGE, build_program, time_sets

# Far more than a branch predictor can learn by heart.
SAMPLE = 2 << 20
KIND_SAMPLE = 1 << 20
FILES = ("source", "executables")


def samples() -> dict[str, bytes]:
    """They are kept, as no heap is the same twice. The held-out one is not among them."""
    directory = CACHE / "bench-samples"
    if not directory.exists():
        linux = sources.stable()
        with staged(directory) as partial:
            files = (corpus.source_text(linux), corpus.executables())
            for name, data in (
                corpus.heaps(linux, HOME) | dict(zip(FILES, files, strict=True))
            ).items():
                piece = BLOCK if name in FILES else PAGE
                starts = range(0, len(data), len(data) // SAMPLE * piece)
                (partial / name).write_bytes(b"".join(data[at : at + piece] for at in starts))
    return {file.name: file.read_bytes() for file in sorted(directory.iterdir())}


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
    wanted = [("pages", level, "") for level in LEVELS] + [("pages", 1, "lz4"), ("blocks", 2, "")]
    for group, level, to in [*wanted, *((group, 2, "") for group in floors.TIMED)]:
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
    sample = {name: data[:KIND_SAMPLE] for name, data in kinds.items()}
    return [
        result
        for group in floors.TIMED
        for result in time_sets(
            group, sample, *options, "--lzo-only", "--rounds=7", f"--unit={floors.UNITS[group]}"
        )
    ]


def compare(revision: str, files: Sequence[Path]) -> None:
    options = contestants(revision)
    pages = {str(file): file.read_bytes() for file in files} or samples()
    blocks = pages if files else {name: pages[name] for name in FILES}
    results = time_sets("pages", pages, *options, f"--unit={PAGE}")
    results += time_sets("blocks", blocks, *options, "--lzo-only", f"--unit={BLOCK}")
    if not files:
        results += _time_kinds(corpus.kinds(HOME), options)
    print(f"\n{means(results)}\n{floors.text(results, with_base=True)}{_changes(results)}", end="")
