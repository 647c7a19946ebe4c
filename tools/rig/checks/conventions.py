# SPDX-License-Identifier: GPL-2.0
"""The modules build and install when other builders call them as they call any module."""

import os
import re
import shutil
from pathlib import Path

from .. import manual
from ..provision.kernel import BASE
from ..provision.stock import DEBIAN_6_1
from ..system import JOBS, Word, expect, refused, run, write_program
from . import trees
from .make_install import OURS, ModuleTree

# What a builder has besides BusyBox. Debian's BusyBox is built without cksum, which POSIX has.
TOOLCHAIN = "make gcc gcc-12 as ld nm objdump objcopy readelf strip ar rustc cksum"
# It is built without flock too. This one takes only the options of BusyBox's.
FLOCK = """
for word; do
    case $word in -[sxun]) ;; -*) echo "flock: unrecognized option $word" >&2; exit 1 ;; esac
done
exec {flock} "$@"
"""


def _expect_modules(directory: Path) -> None:
    found = sorted(file.stem for file in directory.rglob("*.ko"))
    expect(found == list(OURS), f"{directory} has {found}")


def _manuals_variables(words: str) -> list[str]:
    """With rust-src in a place of its own, and a rustc that does not know where."""
    rustc = shutil.which("rustc")
    library = Path(run("rustc", "--print", "sysroot").strip(), "lib/rustlib/src/rust/library")
    script = f'[ "$*" != "--print sysroot" ] || exec echo /nonexistent\nexec {rustc} "$@"'
    bare = write_program(trees.scratch("bare-rustc") / "rustc", script)
    text = manual.recipe(words).replace("/path/to/rustc", str(bare))
    return re.findall(r'[A-Z_]+=[^\s"]+', text.replace("/path/to/library", str(library)))


def as_yocto_calls() -> None:
    """The source and the build are apart, and the build's directory need not have a Makefile."""
    build = trees.altered_tree(DEBIAN_6_1, without="Makefile")
    project, image = trees.fresh_project(), trees.scratch("image")
    make: list[Word] = ["make", f"-j{JOBS}", f"KERNEL_SRC={DEBIAN_6_1.source}", f"O={build}"]
    make += ["CC=gcc-12 -fuse-ld=bfd", "LD=ld.bfd ", "OBJCOPY=objcopy ", "STRIP=strip "]
    make += ["KBUILD_EXTRA_SYMBOLS=", *_manuals_variables("inherit module")]
    run(*make, f"KERNEL_PATH={DEBIAN_6_1.source}", "KERNEL_VERSION=6.1", "AR=ar ", cwd=project)
    said = run(
        *make, "DEPMOD=echo", f"MODLIB={image}/lib/modules/6.1", "modules_install", cwd=project
    )
    expect("Built the" not in said, f"it built them again:\n{said}")
    _expect_modules(image / "lib/modules/6.1/updates")
    expect((project / "Module.symvers").exists(), "Yocto would miss Module.symvers")


def as_buildroot_calls() -> None:
    """LZO is modular in this kernel, and no stand-in may be installed."""
    BASE.build()
    project, target = trees.fresh_project(), trees.scratch("image")
    variables = [f"INSTALL_MOD_PATH={target}", *_manuals_variables("kernel-module")]
    for goal in ("modules", "modules_install"):
        run(*BASE.make_command(), f"-j{JOBS}", *variables, f"PWD={project}", f"M={project}", goal)
    _expect_modules(target)


def with_busybox() -> None:
    tree, programs = ModuleTree(DEBIAN_6_1), trees.scratch("busybox")
    for applet in run("busybox", "--list").split():
        (programs / applet).symlink_to(str(shutil.which("busybox")))
    for name in TOOLCHAIN.split():
        (programs / name).unlink(missing_ok=True)
        (programs / name).symlink_to(str(shutil.which(name)))
    (programs / "flock").unlink(missing_ok=True)
    write_program(programs / "flock", FLOCK.format(flock=shutil.which("flock")))
    project = trees.fresh_project()
    # With no cache, so that `core` is compiled too.
    env: dict[str, Word] = {"PATH": str(programs), "LZO_RS_CORE_CACHE": ""}
    installed = tree.directory / "updates"
    said = run(*tree.make("install", f"SHELL={programs}/sh", project=project), env=env)
    expect(not re.search("(?i)not found|unrecognized|invalid|usage", said), f"it said:\n{said}")
    _expect_modules(installed)
    expect("updates/lzo_rs.ko" in (tree.directory / "modules.dep").read_text(), "it is not indexed")
    for target in ("uninstall", "clean"):
        run(*tree.make(target, project=project), env=env)
    expect(not installed.exists() and not list(project.rglob("*.o")), "something is left")


def staged_without_depmod() -> None:
    """As in Nix. A root that has a kernel does need it, and is left as it was."""
    tree, staged = ModuleTree(DEBIAN_6_1), trees.scratch("image")
    missing = "DEPMOD=/nonexistent/depmod"
    run(*tree.make("install", missing, f"INSTALL_MOD_PATH={staged}"))
    _expect_modules(staged)
    run(*tree.make("install", missing, f"MODLIB={staged}/other", "INSTALL_MOD_DIR=extra"))
    _expect_modules(staged / "other/extra")
    said = refused(*tree.make("install", missing))
    expect("depmod is not installed" in said, f"it said:\n{said}")
    tree.expect_added()


def rustc_behind_a_wrapper() -> None:
    """Like sccache, it leaves a server running, which must not keep the next make waiting."""
    BASE.build()
    project, home = trees.fresh_project(), trees.scratch("wrapper")
    server = f"(while [ -e {home}/calls ]; do sleep 1; done) <&- >&- 2>&- &"
    script = f"[ -e {home}/calls ] || {{ touch {home}/calls; {server} }}\n"
    wrapper = write_program(home / "wrap", f'{script}echo "$*" >>{home}/calls\nexec "$@"')
    rustc = f"RUSTC={os.path.relpath(wrapper, project)} rustc"
    try:
        for form, crate in (("STANDALONE=0", "lzo_rs.rs"), ("STANDALONE=1", "lzo_rs_lib.rs")):
            run("make", f"KDIR={BASE.tree}", rustc, form, cwd=project)
            expect(crate in (home / "calls").read_text(), f"it did not compile {crate}")
            run("flock", "--nonblock", project, "true")
    finally:
        (home / "calls").unlink(missing_ok=True)


CHECKS = (
    as_yocto_calls,
    as_buildroot_calls,
    with_busybox,
    staged_without_depmod,
    rustc_behind_a_wrapper,
)
