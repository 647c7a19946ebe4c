# SPDX-License-Identifier: GPL-2.0
"""Tests of `make install` and `make uninstall`, on scratch roots."""

import gzip
import itertools
import os
import shutil
from functools import partial
from pathlib import Path

from ..guests import initramfs
from ..provision import debian, modules, release
from ..provision.kernel import BASE, DEBIAN, LIVE, Kernel
from ..provision.stock import DEBIAN_6_1
from ..system import (
    CACHE,
    Failure,
    Word,
    as_root,
    empty_directory,
    expect,
    refused,
    run,
    write_program,
)
from . import trees
from .module_tree import Environment, ModuleTree


def install_and_uninstall(kernel: Kernel = BASE) -> None:
    tree = ModuleTree.fresh(kernel)
    original = tree.contents()
    for target, codec in (("install", "rust"), ("uninstall", "c")):
        run(*tree.make(target))
        tree.expect_serving(codec)
    tree.expect_contents(original)


def live_patch_installs() -> None:
    install_and_uninstall(LIVE)


def _run_in(command: list[Word], environment: Environment) -> str:
    return run(*command, env=environment)


def killed_at_every_step() -> str:
    """Also upgrades from the first release. Either command must then finish the job."""
    tree = ModuleTree.fresh(BASE)
    original, count = tree.contents(), 0
    old = release.build_first(BASE)
    for target, over_old in (("install", False), ("uninstall", False), ("install", True)):
        if over_old:
            run(*tree.make("install", project=old))
        for state in tree.states_during(partial(_run_in, tree.make(target))):
            count += 1
            if count % 2:
                run(*state.make("install"))
                state.expect_codec("rust")
            run(*state.make("uninstall"))
            state.expect_contents(original)
    tree.expect_serving("rust")
    return f"{count} states"


def loads_on_the_first_release() -> None:
    """An earlier lzo_rs may be loaded, or come from the initramfs, when modprobe loads these."""
    exported = (release.build_first(BASE) / "Module.symvers").read_text().split()
    stand_ins = (modules.build(BASE) / f"lzo_{half}.ko" for half in ("compress", "decompress"))
    for module in (*stand_ins, modules.build(LIVE) / "lzo_rs_live.ko"):
        imported = {name for name in run("nm", "-u", module).split() if "lzo_rs" in name}
        expect(imported, f"{module.name} imports nothing from lzo_rs")
        expect(imported <= set(exported), f"{module.name} needs {imported - set(exported)}")


def _expect_refusal(
    tree: ModuleTree, cause: str, command: list[Word], environment: Environment | None = None
) -> None:
    before = tree.contents()
    said = refused(*command, env=environment)
    expect(cause in said and "\n  Fix: " in said, f"expected '{cause}' and a fix, and got:\n{said}")
    tree.expect_contents(before)


def only_our_files_go() -> None:
    tree = ModuleTree.fresh(BASE)
    updates = empty_directory(tree.directory / "updates")
    for name in ("lzo_compress.ko.orig", "lzo_rs.ko.txt"):
        (updates / name).write_text("a user's notes")
    shutil.copy(modules.build(BASE) / "lzo_rs.ko", updates / "lzo_rs.ko.old")
    original = tree.contents()
    for target in ("install", "install", "uninstall"):
        run(*tree.make(target))
    tree.expect_contents(original)
    (updates / "lzo_compress.ko").write_text("not a module")
    _expect_refusal(tree, "cannot tell whether", tree.make("uninstall"))


def doubts_without_stand_ins() -> None:
    """Only the verdicts: with the real root, to see the keys that its firmware has enrolled."""
    staged, firmware = trees.scratch("staged"), trees.scratch("firmware")
    for module in modules.build(LIVE).glob("*.ko"):
        shutil.copy(module, staged)
    fedora = "MODULE_SIG MODULE_SIG_FORCE INTEGRITY_MACHINE_KEYRING INTEGRITY_CA_MACHINE_KEYRING"
    (staged / "auto.conf").write_text("".join(f"CONFIG_{name}=y\n" for name in fedora.split()))
    script = f"mount --bind {firmware} /sys/firmware && exec sh scripts/install/apply.sh verify "
    verify = [
        "unshare",
        "--map-root-user",
        "--mount",
        "sh",
        "-c",
        f"{script} /lib/modules/0 {staged}",
    ]
    expect("warning: the kernel loads only signed" in run(*verify), "it did not warn")

    DEBIAN_6_1.build()
    key, certificate = new_key(staged)
    for module in staged.glob("*.ko"):
        run(DEBIAN_6_1.tree / "scripts/sign-file", "sha256", key, certificate, module)
    expect("may not trust the key 'stranger'" in run(*verify), "it did not warn")
    shutil.copy(certificate, empty_directory(firmware / "efi/mok-variables") / "MokListRT")
    expect(not (said := run(*verify)), f"with the key enrolled, it said:\n{said}")

    shutil.copy(staged / "lzo_rs.ko", staged / "lzo_compress.ko")
    expect("LZO_RS_TRUST_KEY=1" in refused(*verify), "it risked a stand-in")

    tree = ModuleTree.fresh(LIVE)
    (tree.directory / "config").write_text("CONFIG_OTHER=y\n")
    said = run(*tree.make("install"))
    expect("warning: the build tree is not configured as" in said, f"it said:\n{said}")
    expect((tree.directory / "updates/lzo_rs_live.ko").exists(), "it was not installed")


def unsafe_installs() -> None:
    tree = ModuleTree.fresh(BASE)
    install, uninstall = tree.make("install"), tree.make("uninstall")
    c_module = tree.directory / "kernel/lib/lzo/lzo_compress.ko"

    (tree.directory / "updates").mkdir()
    foreign = Path(shutil.copy(c_module, tree.directory / "updates"))
    _expect_refusal(tree, "is not from lzo-rs", install)
    run(*uninstall)
    expect(foreign.exists(), "uninstall removed a module that is not ours")
    foreign.unlink()

    under_dkms = empty_directory(tree.root / "var/lib/dkms/lzo-rs/0.1.0")
    _expect_refusal(tree, "dkms manages lzo-rs 0.1.0", install)
    under_dkms.rmdir()

    run(*install)
    for command in (install, uninstall):
        _expect_refusal(tree, "depmod failed", command, trees.with_program("depmod", "exit 1"))
    search = CACHE / "scratch/depmod.conf"
    search.write_text("search kernel updates\n")
    depmod = f'exec {shutil.which("depmod")} -C {search} "$@"'
    _expect_refusal(tree, "depmod prefers kernel/", install, trees.with_program("depmod", depmod))

    config = tree.root / f"boot/config-{BASE.release}"
    config.parent.mkdir()
    config.write_text((BASE.tree / ".config").read_text().replace("CONFIG_SMP=y\n", ""))
    _expect_refusal(tree, "is not configured as", install)
    shutil.copy(BASE.tree / ".config", config)
    run(*install)

    c_module.unlink()
    for command in (install, uninstall):
        _expect_refusal(tree, "own lzo_compress.ko is missing", command)
    tree.expect_codec("rust")

    for module in tree.directory.glob("kernel/**/*.ko"):
        module.write_bytes(module.read_bytes().replace(b" SMP ", b" UP  "))
    _expect_refusal(tree, "and the installed ones for", install)


def out_of_inodes() -> str:
    """With each number of free inodes, a command either fails and changes nothing, or does all."""
    original, mount = ModuleTree.fresh(BASE), empty_directory(CACHE / "scratch/inodes")
    tree = ModuleTree(BASE, mount / "root")
    states = [original.contents()]
    as_root("mount", "-t", "tmpfs", "-o", "nr_inodes=5000,mode=777", "test", mount)
    try:
        run("cp", "--archive", original.root, tree.root)
        run(*original.make("install"))
        states.append(original.contents())
        refusals = 0
        for target, (before, after) in (("install", states), ("uninstall", states[::-1])):
            for free in itertools.count():
                statistics = os.statvfs(mount)
                inodes = statistics.f_files - statistics.f_ffree + free
                as_root("mount", "-o", f"remount,nr_inodes={inodes}", mount)
                try:
                    run(*tree.make(target))
                    break
                except Failure:
                    tree.expect_contents(before)
                    refusals += 1
                    expect(free < 200, f"make {target} never succeeds")
            tree.expect_contents(after)
    finally:
        as_root("umount", mount)
    return f"{refusals} refusals"


def without_a_build_tree() -> None:
    """Uninstalls what the first release installed. Also, a packager's root has no kernel."""
    tree = ModuleTree.fresh(BASE)
    original = tree.contents()
    run(*tree.make("install", project=release.build_first(BASE)))
    _expect_refusal(tree, "no built kernel", tree.make("uninstall", "KDIR=/nonexistent"))
    run(*tree.make("uninstall", f"KDIR={tree.directory}/build"))
    tree.expect_contents(original)

    empty = ModuleTree(BASE, empty_directory(CACHE / "scratch/empty root"))
    for _ in range(2):
        run(*empty.make("install"))
    expect(len(empty.loaded_for("lzo_compress")) == 2, "the stand-in does not load lzo_rs")


def stale_initramfs() -> None:
    """With the real lsinitramfs. The Debian cell runs the commands."""
    tools = CACHE / "initramfs-tools"
    if not tools.exists():
        debian.Suite("bookworm").unpack(tools, "initramfs-tools-core")
    environment = {"PATH": f"{tools}/usr/bin:{os.environ['PATH']}"}
    tree = ModuleTree.fresh(BASE)
    image = tree.root / f"boot/initrd.img-{BASE.release}"
    image.parent.mkdir()

    def check(target: str, holding: str, advice: str) -> None:
        contents = empty_directory(CACHE / "scratch/initramfs") / "modules"
        contents.mkdir()
        (contents / f"{holding}.ko").touch()
        image.write_bytes(gzip.compress(initramfs.archive(contents.parent)))
        said = run(*tree.make(target), env=environment)
        right = advice in said if advice else str(image) not in said
        expect(right, f"expected '{advice}' about an image with {holding}, and got:\n{said}")

    write_program(tree.root / "usr/bin/dracut", "")
    check("install", "ext4", "")
    check("install", "lzo_decompress", f"dracut --force /boot/{image.name} {BASE.release}")
    check("uninstall", "lzo_decompress", "")
    write_program(tree.root / "usr/sbin/update-initramfs", "")
    check("install", "lzo_rs", f"chroot {tree.root} update-initramfs -u -k {BASE.release}")
    check("uninstall", "lzo_rs", "holds the previous LZO modules")
    image.write_text("in a format that no tool here can list")
    expect("may hold" in run(*tree.make("install"), env=environment), "it passed over the image")


def new_key(directory: Path) -> tuple[Path, Path]:
    """A key, and its certificate, that no kernel trusts."""
    debian.install({"openssl": "openssl"})
    key, certificate = directory / "key.pem", directory / "certificate.der"
    request = "req -new -x509 -nodes -subj /CN=stranger -outform DER".split()
    run("openssl", *request, "-keyout", key, "-out", certificate)
    return key, certificate


def enforcing_tree() -> Path:
    """As a distribution's headers: of a kernel that enforces signatures, without its key."""
    tree = trees.altered_tree(DEBIAN, without="certs", append="MODULE_SIG_FORCE=y")
    (tree / "certs").mkdir()
    return tree


def forced_signatures() -> None:
    """The Debian cell tests the ways to enforce them that only a running kernel shows."""
    tree, headers = ModuleTree.fresh(DEBIAN), enforcing_tree()
    project = trees.fresh_project()
    install = tree.make("install", f"KDIR={headers}", project=project)
    _expect_refusal(tree, "(CONFIG_MODULE_SIG_FORCE), and lzo_", install)

    key, certificate = new_key(empty_directory(CACHE / "scratch/key"))
    for module in project.glob("*.ko"):
        run(headers / "scripts/sign-file", "sha256", key, certificate, module)
    _expect_refusal(tree, "may not trust the key 'stranger'", install)
    _expect_refusal(tree, "is not signed", [*install, "INSTALL_MOD_STRIP=1"])
    said = run(*install, "LZO_RS_TRUST_KEY=1")
    expect("sign-file" not in said, f"it tried the kernel's absent key:\n{said}")
    # Where Kbuild puts CONFIG_SYSTEM_TRUSTED_KEYS.
    shutil.copy(certificate, headers / "certs/x509_certificate_list")
    run(*install)
    # With the kernel's own key, Kbuild signs what it has stripped.
    for file in DEBIAN.tree.glob("certs/signing_key.*"):
        shutil.copy(file, headers / "certs")
    run(*install, "INSTALL_MOD_STRIP=1")
    tree.expect_codec("rust")


CHECKS = (install_and_uninstall, only_our_files_go)
SLOW_CHECKS = (
    doubts_without_stand_ins,
    live_patch_installs,
    killed_at_every_step,
    loads_on_the_first_release,
    unsafe_installs,
    out_of_inodes,
    without_a_build_tree,
    stale_initramfs,
    forced_signatures,
)
