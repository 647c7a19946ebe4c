# SPDX-License-Identifier: GPL-2.0
"""The linters, each as a check."""

import re
from pathlib import Path

from ..provision import debian, modules, pypi, sources, toolchain
from ..provision.kernel import BASE
from ..provision.stock import DEBIAN_6_12_ARM64
from ..system import CACHE, ROOT, TOOLS, Word, empty_directory, expect, run
from . import host


def _files(*patterns: str) -> list[Path]:
    found = [sorted(ROOT.glob(pattern)) for pattern in patterns]
    expect(all(found), f"one of these matches no file: {' '.join(patterns)}")
    return [file for files in found for file in files if ".mod" not in file.suffixes]


def rustfmt() -> None:
    toolchain.set_up()
    run("cargo", "fmt", "--all", "--check")
    run("rustfmt", "--check", "lzo_rs.rs", "lzo_rs/lzo_rs_lib.rs")


def clippy() -> None:
    environment = host.oracle_environment()
    strict = ["--locked", "--all-targets", "--", "-Dwarnings"]
    debian.install({"g++": "g++"})
    run("cargo", "clippy", "--workspace", "--features", "fuzz", *strict, env=environment)


def rustdoc() -> None:
    toolchain.set_up()
    run("cargo", "doc", "--no-deps", "--package", "lzo-rs-core", env={"RUSTDOCFLAGS": "-Dwarnings"})


def kbuild_clippy() -> None:
    BASE.build()
    project = modules.copy_sources(empty_directory(CACHE / "scratch/project"))
    for build in ("STANDALONE=0", "STANDALONE=1"):
        output = run("make", f"KDIR={BASE.tree}", "CLIPPY=1", build, cwd=project)
        expect("CLIPPY" in output, "clippy did not run")
        modules.expect_no_warnings(output, project)


def kbuild_clippy_for_arm64() -> None:
    """Other builds for Arm show no warnings, as rustc's about the target features has no lint."""
    DEBIAN_6_12_ARM64.build()
    project = modules.copy_sources(empty_directory(CACHE / "scratch/project"))
    output = run("make", *DEBIAN_6_12_ARM64.project_variables(), "CLIPPY=1", cwd=project)
    others, count = re.subn(r"warning: .*feature.*`strict-align`", "", output)
    expect("CLIPPY" in output and count, f"clippy did not run, or showed no warning:\n{output}")
    modules.expect_no_warnings(re.sub(r"warning: \d+ warnings? emitted", "", others), project)


def checkpatch() -> None:
    linux = sources.stable()
    command: list[Word] = [linux / "scripts/checkpatch.pl", f"--root={linux}", "--show-types"]
    # Inside a git checkout it takes the patch for a source file, and the kernel for a checkout.
    outside = empty_directory(CACHE / "scratch/checkpatch")
    exports, vectors = (ROOT / f"lzo_rs/exports/{name}.c" for name in ("symbols", "vectors"))
    others = set(_files("lzo_rs/**/*.[ch]", "tools/*/*.[ch]")) - {exports, vectors}
    for arguments in (
        ["--file", *sorted(others)],
        ["--file", *_files("packaging/in-tree/**/*.[ch]")],
        # Its functions are defined in Rust, so no export can follow one.
        ["--ignore=EXPORT_SYMBOL", "--file", exports],
        # In User-mode Linux, <linux/cpufeature.h> does not include <asm/cpufeature.h>.
        ["--ignore=INCLUDE_LINUX", "--file", vectors],
        # Whoever submits it signs it off.
        ["--strict", "--no-signoff", ROOT / "packaging/in-tree/lzo-rust.patch"],
    ):
        run(*command, *map(str, arguments), cwd=outside)


def shellcheck() -> None:
    debian.install({"shellcheck": "shellcheck"})
    scripts = _files("scripts/**/*.sh", "lzo_rs/*/*.sh", "tools/run.sh", "tools/guest/init")
    scripts += _files("tools/guest/*/*", ".ci/run", "dkms.conf")
    scripts += _files(
        "packaging/*.sh", "packaging/debian/*.p*", "packaging/debian/*.script", "packaging/PKGBUILD"
    )
    scripts += _files("packaging/*.install", "packaging/debian/postrm", "packaging/debian/*.sh")
    run("shellcheck", "--external-sources", "--exclude=SC1091", *scripts)


def script_width() -> None:
    """Of the scripts that users get, with a tab as eight columns."""
    scripts = _files("scripts/**/*.sh", "lzo_rs/*/*.sh", "lzo_rs/*/*.awk", "packaging/**/*.sh")
    too_wide = [
        f"{script}:{number}"
        for script in scripts
        for number, line in enumerate(script.read_text().splitlines(), 1)
        if len(line.expandtabs()) > 100
    ]
    expect(not too_wide, "these lines have more than 100 columns:\n" + "\n".join(too_wide))


def ruff() -> None:
    run(pypi.command("ruff"), "check", "--no-cache", "tools")
    run(pypi.command("ruff"), "format", "--no-cache", "--check", "tools")


def mypy() -> None:
    run(pypi.command("mypy"), "--strict", f"--cache-dir={CACHE / 'mypy'}", "rig", cwd=TOOLS)


def documents() -> None:
    for page in _files("Documentation/*.rst"):
        run(pypi.command("docutils"), "--halt=warning", "--writer=null", page)
    for link in re.findall(r"\]\(([^)#]+)", (ROOT / "README.md").read_text()):
        expect((ROOT / link).exists(), f"README.md links to {link}, which does not exist")


CHECKS = {
    check.__name__.replace("_", " "): check
    for check in (
        rustfmt,
        clippy,
        rustdoc,
        kbuild_clippy,
        kbuild_clippy_for_arm64,
        checkpatch,
        shellcheck,
        script_width,
        ruff,
        mypy,
        documents,
    )
}
