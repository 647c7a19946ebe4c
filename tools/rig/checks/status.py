# SPDX-License-Identifier: GPL-2.0
"""`make status` is right, or says that it cannot tell, on kernels that make that hard."""

from ..guests.qemu import Guest
from ..provision import modules, toolchain
from ..provision.kernel import BASE, LIVE, Kernel
from ..system import TOOLS, expect, run
from . import host


def _with_fixtures(kernel: Kernel, script: str, *names: str) -> Guest:
    guest = Guest(kernel, script)
    files = (TOOLS / f"faults/lzo_rs_{name}.c" for name in names)
    guest.add_modules(*modules.build_fixtures(kernel, *files))
    return guest


def status_beside_patches(kernel: Kernel) -> None:
    guest = _with_fixtures(kernel, "status/live", "loiter", "rival")
    guest.add_programs("traffic")
    guest.add_disk(64)
    guest.run()


def status_of_untested_drivers(kernel: Kernel) -> None:
    _with_fixtures(kernel, "status/untested", "verdict").run()


def status_when_little_shows(kernel: Kernel) -> None:
    Guest(kernel, "status/opaque").run()


def one_version() -> str:
    toolchain.set_up()
    version = run("sh", "scripts/version.sh").strip()
    files = [file for kernel in (BASE, LIVE) for file in modules.build(kernel).glob("*.ko")]
    found = {str(file): run("modinfo", "--field=version", file).strip() for file in files}
    found["the command"] = run(host.harness(), "--version").split()[1]
    found["dkms"] = run("bash", "-c", '. ./dkms.conf; printf %s "$PACKAGE_VERSION"')
    expect(version and set(found.values()) == {version}, f"expected {version}, and found {found}")
    return version
