# SPDX-License-Identifier: GPL-2.0
"""The manual's two ways of signing, on a kernel that enforces signatures."""

import shutil

from .. import manual
from ..guests.qemu import Guest
from ..provision import modules
from ..provision.kernel import Kernel
from ..system import empty_directory, run
from . import live_patch


def signatures(kernel: Kernel) -> None:
    guest = Guest(kernel, "module/signatures")
    guest.accelerator = live_patch.PATCHABLE
    built = sorted(modules.build(kernel).glob("*.ko"))
    guest.add_modules(*built)

    signed = empty_directory(guest.root / "signed")
    for module in built:
        shutil.copy(module, signed)
    shutil.copy(kernel.tree / "certs/signing_key.pem", signed / "key.pem")
    shutil.copy(kernel.tree / "certs/signing_key.x509", signed / "certificate.der")
    recipe = manual.recipe("sign-file").replace("/path/to/build", str(kernel.tree))
    run("sh", "-ec", recipe, cwd=signed)
    guest.run()
