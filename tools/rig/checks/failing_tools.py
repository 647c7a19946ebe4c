# SPDX-License-Identifier: GPL-2.0
"""A check whose tool fails, fails."""

from ..provision import modules
from ..provision.kernel import BASE
from ..provision.stock import DEBIAN_6_1
from ..system import ROOT, Word, expect, refused, run
from . import host, trees


def inspection_needs_its_tools() -> None:
    code = modules.build(DEBIAN_6_1) / "lzo_rs/standalone/codec.o"
    command: list[Word] = ["sh", ROOT / "lzo_rs/standalone/inspect.sh", code]
    command.append(DEBIAN_6_1.tree / trees.AUTO_CONF)
    working: dict[str, Word] = {"NM": "nm", "OBJDUMP": "objdump"}
    run(*command, env=working)
    # The second kind of failure is silent.
    for broken in ("false", "true"):
        for variable in working:
            refused(*command, env=working | {variable: broken})
        for tool in ("awk", "sed"):
            refused(*command, env=working | trees.with_program(tool, broken))


def status_needs_its_tools() -> None:
    refused("sh", "scripts/status.sh", "--json", env=trees.with_program("grep", "exit 2"))


def tarball_needs_git() -> None:
    repository = host.snapshot_repository()
    refused("make", "dist", cwd=repository, env=trees.with_program("git", "exit 128"))
    expect(not list(repository.glob("*.tar.*")), "it left a tarball")


def work_memory_must_fit() -> None:
    BASE.build()
    project = trees.fresh_project()
    file = project / "lzo_rs_core/buffer/work_memory.rs"
    file.write_text(file.read_text().replace("usize = 16384", "usize = 32768"))
    said = refused("make", f"KDIR={BASE.tree}", "STANDALONE=0", cwd=project)
    expect("LZO1X_1_MEM_COMPRESS" in said, f"it said:\n{said}")


CHECKS = (
    inspection_needs_its_tools,
    status_needs_its_tools,
    tarball_needs_git,
    work_memory_must_fit,
)
