# SPDX-License-Identifier: GPL-2.0
"""A check whose tool fails, fails."""

import shutil

from ..provision import modules
from ..provision.kernel import BASE
from ..provision.stock import DEBIAN_6_1
from ..system import ROOT, Word, expect, refused, run
from . import host, trees
from .module_tree import ModuleTree

# All that installing runs, short of make and the shell.
TOOLS = "awk cat cksum cut find grep head modinfo od sed sort tr".split()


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


def refusals_outlast_any_tool() -> None:
    """Each of these would put a stand-in that cannot load in front of the C."""
    tree, staged = ModuleTree.fresh(BASE), trees.scratch("staged")
    for file in (*modules.build(BASE).glob("*.ko"), BASE.tree / trees.AUTO_CONF):
        shutil.copy(file, staged)
    verify: list[Word] = ["sh", "scripts/install/apply.sh", "verify", tree.directory, staged]
    run(*verify)

    config, module = tree.directory / "config", staged / "lzo_rs.ko"
    for file, wrong in (
        (config, (BASE.tree / ".config").read_bytes().replace(b"CONFIG_SMP=y", b"")),
        (module, module.read_bytes().replace(b" SMP ", b" UP  ")),
        (staged / "auto.conf", b"CONFIG_MODULE_SIG=y\nCONFIG_MODULE_SIG_FORCE=y\n"),
    ):
        file.write_bytes(wrong)
        refused(*verify)
        for tool in TOOLS:
            refused(*verify, env=trees.with_program(tool, "exit 2"))
        config.unlink(missing_ok=True)
        shutil.copy(modules.build(BASE) / "lzo_rs.ko", staged)


def uninstalling_needs_modinfo() -> None:
    tree = ModuleTree.fresh(BASE)
    run(*tree.make("install"))
    before = tree.contents()
    for broken in ("false", "true"):
        said = refused(*tree.make("uninstall"), env=trees.with_program("modinfo", broken))
        expect("cannot tell whether" in said, f"it said:\n{said}")
        tree.expect_contents(before)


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
    refusals_outlast_any_tool,
    uninstalling_needs_modinfo,
    tarball_needs_git,
    work_memory_must_fit,
)
