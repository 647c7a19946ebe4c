# SPDX-License-Identifier: GPL-2.0
"""Checks of CONFIG_LZO_RUST, the codec built into a kernel."""

import re
from pathlib import Path

from ..provision import sources, toolchain
from ..provision.kernel import Kernel
from ..system import CACHE, JOBS, Word, expect, run
from . import machine_code

KUNIT_TREE = CACHE / "build/kunit"
CODEC = "lib/lzo-rs/lzo_rs/lzo_rs_lib.o"
CODEC_WARNING = r"warning.*\n?.*lzo|lzo.*warning"


def _members(tree: Path, archive: str = "vmlinux.a") -> list[str]:
    return run("llvm-ar", "t", archive, cwd=tree).split()


def no_c_codec(kernel: Kernel) -> None:
    kernel.build()
    members = _members(kernel.tree)
    modules_built = (kernel.tree / "modules.order").read_text()
    expect(CODEC in members, "the Rust codec is not built in")
    expect("lib/lzo/" not in " ".join([*members, modules_built]), "lib/lzo is linked")
    expect(not list(kernel.tree.glob("lib/lzo/*.o")), "lib/lzo was compiled")
    log = (kernel.tree / "build.log").read_text()
    expect(not re.search(CODEC_WARNING, log), "the codec's build warns")


def only_c_codec(kernel: Kernel) -> None:
    """With CONFIG_LZO_RUST off, the patch adds nothing to the kernel."""
    kernel.build()
    expect((kernel.source / "lib/lzo-rs").is_dir(), "the source is not patched")
    expect("lib/lzo/lzo1x_decompress_safe.o" in _members(kernel.tree), "lib/lzo is not linked")
    expect(not (kernel.tree / "lib/lzo-rs").exists(), "lib/lzo-rs was entered")


def no_panic(kernel: Kernel) -> str:
    kernel.build()
    return machine_code.expect_no_panic(kernel, kernel.tree / CODEC, "lzo_rs_report_bad_stream")


def stack_use(kernel: Kernel) -> str:
    kernel.build()
    linked = kernel.tree / "lzo-rs-linked.o"
    parts = [name for name in _members(kernel.tree) if name.startswith("lib/lzo-rs/lzo_rs/")]
    # With dead code elimination, each function has a section of its own until the kernel is linked.
    script = kernel.tree / "lzo-rs-linked.lds"
    script.write_text("SECTIONS { .text : { *(.text .text.*) } }\n")
    run("ld.lld", "--relocatable", "--script", script, "-o", linked, *parts, cwd=kernel.tree)
    return machine_code.expect_small_stack(kernel, linked, r"^(lzo_rs_)?lzo(rle)?1x_", 12)


def formatting() -> None:
    """As the kernel's `make rustfmtcheck` checks it: each file, with the kernel's settings."""
    toolchain.set_up()
    source = sources.patched(sources.stable())
    files = sorted(source.glob("lib/lzo-rs/**/*.rs"))
    expect(files, "the source is not patched")
    run("rustfmt", "--check", *files, cwd=source)


def _kunit_py(*arguments: Word) -> str:
    toolchain.set_up()
    source = sources.patched(sources.stable())
    options = [f"--build_dir={KUNIT_TREE}", "--arch=x86_64", "--make_options=LLVM=1"]
    return run("python3", "-B", "tools/testing/kunit/kunit.py", *arguments, *options, cwd=source)


def _suite(*options: str) -> tuple[str, list[str]]:
    """Its result, and the objects of the kernel that ran it."""
    said = _kunit_py("run", "--kunitconfig=lib/lzo-rs", f"--jobs={JOBS}", *options)
    counts = re.search(r"Ran (\d+) tests: passed: (\d+)\n", said)
    expect(counts and counts[1] == counts[2] and "[PASSED] lzo " in said, f"it said:\n{said}")
    expect(not re.search(CODEC_WARNING, said), f"the codec's build warns:\n{said}")
    return f"{counts and counts[1]} cases", _members(KUNIT_TREE)


def suite_on_rust() -> str:
    result, members = _suite()
    expect(CODEC in members and "lib/lzo/" not in " ".join(members), "Rust did not serve it")
    return result


def suite_on_c() -> str:
    result, members = _suite("--kconfig_add=CONFIG_LZO_RUST=n")
    expect(CODEC not in members and "lib/lzo/" in " ".join(members), "the C did not serve it")
    return result


def halves() -> str:
    """Each kernel gets the functions that it selects, and none of the rest of the codec."""
    _kunit_py("config", "--kunitconfig=lib/lzo-rs")
    make: list[Word] = ["make", "-C", KUNIT_TREE, "LLVM=1", f"-j{JOBS}"]
    config: list[Word] = [sources.stable() / "scripts/config", "--file", KUNIT_TREE / ".config"]

    def configure(options: str) -> str:
        run(*config, *options.split())
        run(*make, "olddefconfig")
        return (KUNIT_TREE / ".config").read_text()

    try:
        # Only the unpacker of an initramfs is left.
        configure("-d LZO_KUNIT_TEST -e BLK_DEV_INITRD -e RD_LZO")
        run(*make, "vmlinux")
        symbols = run("llvm-nm", KUNIT_TREE / "vmlinux")
        expect("lzo_rs_lzo1x_decompress_safe" in symbols, "the Rust decoder is missing")
        left = re.findall(r"\S*(?:lzo\w*_compress|lzo_rs\w*(?:encode|level))\S*", symbols)
        expect(not left, f"a kernel that only unpacks has {' '.join(left)}")
        size = run("llvm-size", "--format=berkeley", KUNIT_TREE / CODEC).split()[6]
        expect("CONFIG_LZO_RUST" not in configure("-d RD_LZO"), "the option is on, with no user")
    finally:
        # kunit.py would take it for its own.
        (KUNIT_TREE / ".config").unlink()
    return f"the decoder alone has {size} bytes"
