# SPDX-License-Identifier: GPL-2.0
"""Coverage-guided fuzzing: one target of tools/fuzz for each property."""

import random
import re
import subprocess
from pathlib import Path

from ..guests import initramfs
from ..provision import debian, toolchain
from ..system import CACHE, TOOLS, expect, run, tail
from . import host

HOME = CACHE / "fuzz"
TRIPLE = "x86_64-unknown-linux-gnu"
# The decoder faces hostile input, so it gets this many times the runs.
DECODE_SHARE = 10


def _recipe(rng: random.Random, encoder: int) -> bytes:
    """For `from_recipe` in the harness, with rows so short that the search finds their repeats."""
    parts = (
        bytes([rng.randrange(32), rng.randrange(3, 9), *rng.randbytes(3), 0])
        for _ in range(rng.randrange(2, 40))
    )
    return rng.randbytes(2) + b"".join(parts) + bytes([8 * encoder + 7])


def _seed(corpus: Path) -> None:
    """Pieces of real data and their streams, each after a number, as tools/fuzz/input.rs reads."""
    corpus.mkdir(parents=True, exist_ok=True)
    data, rng = initramfs.sample_data().read_bytes(), random.Random(0)
    for index in range(40):
        start = rng.randrange(len(data))
        piece = data[start : start + rng.choice([64, 512, 4096])]
        command = [str(host.command()), "compress", "-a", rng.choice(["lzo", "lzo-rle"])]
        stream = subprocess.run(command, input=piece, stdout=subprocess.PIPE, check=True).stdout
        for kind, content in (("data", piece), ("stream", stream)):
            (corpus / f"{kind}{index}").write_bytes(len(piece).to_bytes(2, "little") + content)
        (corpus / f"recipe{index}").write_bytes(_recipe(rng, encoder=index % 6))


def run_all(*, minutes: int, runs: int) -> None:
    """Runs the targets side by side, up to each limit that is not 0. The corpora are kept."""
    environment = host.oracle_environment() | {"RUSTC_BOOTSTRAP": "1"}
    debian.install({"g++": "g++"})
    toolchain.cargo_install("cargo-fuzz", "cargo-fuzz@0.13.1")
    print("Building the fuzz targets")
    # The buffers end at guard pages, which also watch the C, so there is no need for ASan.
    options = ["--sanitizer=none", "--debug-assertions", f"--target-dir={HOME / 'build'}"]
    # A callback for each comparison would take most of the time, and opcodes are single bytes.
    options += ["--no-trace-compares", "--features=fuzz"]
    run("cargo", "fuzz", "build", "--fuzz-dir", TOOLS / "fuzz", *options, env=environment)

    fuzzers = {}
    for target in sorted(file.stem for file in TOOLS.glob("fuzz/fuzz_targets/*.rs")):
        _seed(HOME / target)
        program = HOME / "build" / TRIPLE / "release" / target
        limits = [f"-max_total_time={60 * minutes}", "-max_len=5000", "-timeout=60"]
        if runs:
            limits.append(f"-runs={runs * (DECODE_SHARE if target == 'decode' else 1)}")
        # A slow input is still mutated, but less often.
        limits.append("-entropic_scale_per_exec_time=1")
        output = [f"-artifact_prefix={HOME}/{target}-", "-print_final_stats=1"]
        with (HOME / f"{target}.log").open("w") as log:
            fuzzers[target] = subprocess.Popen(
                [program, HOME / target, *limits, *output], stderr=log
            )
    print(f"Fuzzing; the logs are in {HOME}")

    failed = [target for target, fuzzer in fuzzers.items() if fuzzer.wait() != 0]
    for target in fuzzers:
        text = (HOME / f"{target}.log").read_text(errors="replace")
        done = re.search(r"^Done (\d+) runs in (\d+) second", text, re.MULTILINE)
        print(f"{target:12}{int(done[1]):>14,} executions in {done[2]} s" if done else tail(text))
        for record in re.findall(r"^The largest stream.*", text, re.MULTILINE)[-1:]:
            print(f"{'':12}{record}")
    expect(not failed, f"these found a fault: {' '.join(failed)}")
    guided = "Extra Counters" in (HOME / "largest.log").read_text(errors="replace")
    expect(guided, "libFuzzer did not find the counters that guide it to the largest stream")
