# SPDX-License-Identifier: GPL-2.0
"""Shows that the rig notices what must fail a run."""

from collections.abc import Callable
from functools import partial

from ..guests.qemu import Guest
from ..provision import modules, toolchain
from ..provision.kernel import BASE, RISCV64, Kernel
from ..system import CACHE, Failure, empty_directory, expect, run
from . import kunit, machine_code

DECODER = "_Rlzo_rs_core6decode"


def _expect_failure(reason: str, action: Callable[[], object]) -> None:
    try:
        action()
    except Failure as failure:
        expect(reason in str(failure), f"expected '{reason}', and got: {failure}")
    else:
        raise Failure(f"the rig did not notice '{reason}'")


def bad_guests() -> None:
    for reason, script, timeout in (
        ("script failed", "false; true", 300),
        ("script failed", "use_modules c; zram_create lzo 1M; expect_codec rust", 300),
        ("WARNING:", "echo 'WARNING: CPU: 0' >/dev/kmsg", 300),
        ("timed out", "sleep 60", 1),
    ):
        guest = Guest(BASE, "bad")
        (guest.root / "tests").mkdir()
        (guest.root / "tests/bad.sh").write_text(script)
        _expect_failure(reason, partial(guest.run, timeout))


def bad_kunit_results() -> None:
    for reason, log in (
        ("failed or skipped: case", "    not ok 1 case\nok 1 suite\n"),
        ("failed or skipped: case", "    ok 1 case # SKIP no reason\nok 1 suite\n"),
        ("no result for suite", "    ok 1 suite\nok 1 another\n"),
    ):
        _expect_failure(reason, partial(kunit.judge, log, "suite"))


def _stack_of(assembly: str, kernel: Kernel, *flags: str) -> str:
    toolchain.set_up()
    directory = empty_directory(CACHE / "scratch/machine-code")
    source, code = directory / "decoder.s", directory / "decoder.o"
    source.write_text(f".type {DECODER}, @function\n{assembly}\n")
    run("clang", *flags, "-c", "-o", code, source)
    return machine_code.expect_small_stack(kernel, code, DECODER, 1)


def _stack_of_decoder(before: str) -> str:
    return _stack_of(f"{before}\n{DECODER}: subq $200, %rsp\naddq $200, %rsp\nret", BASE)


def unread_machine_code() -> None:
    """The frame of a function that the check does not read would count as empty."""
    check = partial(_stack_of_decoder, ".section .text.unlikely")
    _expect_failure(f"outside .text: {DECODER}", check)


def padded_machine_code() -> None:
    """A hardened kernel's code starts with bytes that belong to no function."""
    for before in ("", f"__pfx_{DECODER}: nop", f"__cfi_{DECODER}: movl $1, %eax"):
        used = _stack_of_decoder(before)
        expect(used == "208 bytes", f"after '{before}', a frame of 200 bytes took {used}")


def calls_in_two_halves() -> None:
    """On RISC-V, either half of an offset may be zero, and both are if the loader fills them in."""
    for call in ("call", "tail"):
        for distance in (0x10, 0xFF0, 0x1000):
            assembly = f"""
                {DECODER}: addi sp, sp, -160; {call} memset; 1: {call} helper
                .org 1b + {distance}; helper: addi sp, sp, -48
            """
            used = _stack_of(assembly, RISCV64, "--target=riscv64", "-mno-relax")
            expect(used == "208 bytes", f"a {call} over {distance} bytes took {used}, not 208")


def stale_sources() -> None:
    """A cache outlives the checkout that filled it."""
    project = modules.copy_sources(empty_directory(CACHE / "scratch/project"))
    stale, built = project / "lzo_rs_core/buffer.rs", project / "tools/kunit/lzo_rs_kunit.mod.c"
    stale.touch()
    (project / ".copied").write_text("lzo_rs_core/buffer.rs")
    built.touch()
    modules.copy_sources(project)
    expect(not stale.exists(), "a source that the project no longer has is still in the copy")
    expect(built.exists(), "a file of Kbuild's was removed")
