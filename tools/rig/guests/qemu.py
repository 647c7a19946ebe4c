# SPDX-License-Identifier: GPL-2.0
"""Boots a kernel in QEMU, or as a program, for one script of tools/guest, and judges its log."""

import re
import shutil
import subprocess
from pathlib import Path

from ..provision import debian
from ..provision.kernel import Kernel
from ..provision.stock import StockKernel
from ..system import CACHE, Failure, Word, empty_directory, expect, run, tail
from . import initramfs

PASSED = "lzo-rs guest: passed"
TROUBLE = re.compile(
    r"WARNING:|BUG:|kernel BUG|Oops|UBSAN:|Kernel panic|rust_kernel: panicked|INFO: \w+ .*detected"
    r"|Out of memory|memory leaks|Kernel memory leak detector disabled|alg: .*(failed|No test)"
)


class Guest:
    """A machine without a network. Add files to `root` and disks, then boot it."""

    def __init__(
        self, kernel: Kernel, script: str, *, cpus: int = 2, memory: int = 256, name: str = ""
    ) -> None:
        """`name` tells apart the guests that run one script at the same time."""
        kernel.build()
        if kernel.machine.command:
            debian.install({kernel.machine.package: kernel.machine.command.split()[0]})
        self.kernel, self.cpus, self.memory = kernel, cpus, memory
        self.home = empty_directory(CACHE / "guest" / kernel.label / f"{script}{name}")
        self.root = empty_directory(self.home / "root")
        self.log = self.home / "console.log"
        self.parameters = [f"test={script}"]
        self.disks: list[Path] = []
        self.lzop = False
        self.accelerator = "tcg"
        self.qemu_options: list[str] = []
        stock = isinstance(kernel, StockKernel)
        shutil.copyfile(initramfs.sample_data(kernel.source if stock else None), self.root / "data")

    def add_programs(self, *names: str) -> None:
        for name in names:
            own = name == "traffic"
            program = initramfs.traffic_program() if own else initramfs.host_program(name)
            initramfs.add_program(self.root, program, name)

    def add_modules(self, *files: Path) -> None:
        (self.root / "modules").mkdir(exist_ok=True)
        for file in files:
            shutil.copy(file, self.root / "modules")

    def add_disk(self, mib: int) -> Path:
        disk = self.home / f"disk{len(self.disks)}"
        with disk.open("wb") as file:
            file.truncate(mib << 20)
        self.disks.append(disk)
        return disk

    def add_avx2(self) -> None:
        """To an x86-64 guest. The others lack it, and so test the decoder without its plans."""
        if self.kernel.arch.name == "x86_64":
            # Without xsaveopt, QEMU 7.2 hangs when the kernel turns xsave on.
            features = "+ssse3,+sse4.1,+sse4.2,+xsave,+xsaveopt,+avx,+avx2"
            self.qemu_options += ["-cpu", f"qemu64,-cx16,{features}"]

    def _boot_files(self) -> tuple[Path, Path]:
        """The kernel and its initramfs."""
        initrd = self.home / "initramfs"
        initrd.write_bytes(initramfs.common(self.kernel) + initramfs.archive(self.root))
        if self.lzop:
            run("lzop", "-9", "--force", initrd)
            initrd.with_suffix(".lzo").replace(initrd)
        return self.kernel.image, initrd

    def _command(self, *parameters: str) -> list[Word]:
        image, initrd = self._boot_files()
        machine = self.kernel.machine
        # On a busy host, x86's test of its timer misses ticks, and then reroutes it or panics.
        fixed = f"console={machine.console} panic=-1 oops=panic no_timer_check"
        line = " ".join([fixed, *parameters, *self.parameters])
        if not machine.command:
            console = ("con=null", "con0=null,fd:1", f"uml_dir={self.home}")
            return [image, f"mem={self.memory}M", f"initrd={initrd}", *console, *line.split()]
        command: list[Word] = [
            *machine.command.split(),
            *("-smp", f"{self.cpus},{machine.cpu_unit}={self.cpus}"),
            *f"-accel {self.accelerator} -m {self.memory} -nic none -no-reboot".split(),
            *("-nodefaults", "-display", "none", "-serial", "stdio"),
            *self.qemu_options,
            *("-kernel", image, "-initrd", initrd, "-append", line),
        ]
        # The guest numbers disks on virtio-mmio from the last.
        order = 1 if machine.disk_device.endswith("pci") else -1
        for index, disk in list(enumerate(self.disks))[::order]:
            name = str(disk).replace(",", ",,")
            command += ["-drive", f"file={name},format=raw,if=none,id=d{index},cache=unsafe"]
            command += ["-device", f"{machine.disk_device},drive=d{index}"]
        return command

    def boot(self, timeout: float = 300) -> str:
        """Returns the log, which must show no trouble in the kernel."""
        command = self._command("ignore_loglevel")
        with self.log.open("wb") as log:
            try:
                subprocess.run(
                    command,
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=log,
                    timeout=timeout,
                    check=False,
                    # User-mode Linux ends by killing its process group.
                    start_new_session=not self.kernel.machine.command,
                )
            except subprocess.TimeoutExpired:
                raise self.failure(f"the guest timed out after {timeout} s") from None
        text = self.log.read_text(errors="replace")
        if trouble := TROUBLE.search(text):
            raise self.failure(f"the kernel's log has '{trouble[0]}'", text[trouble.start() :])
        return text

    def run(self, timeout: float = 300) -> str:
        """Like `boot`, and the script must pass."""
        text = self.boot(timeout)
        if PASSED not in text:
            raise self.failure("the guest's script failed")
        return text

    def interact(self) -> None:
        command = self._command("quiet")
        # Ctrl-C goes to the guest.
        command[command.index("stdio")] = "mon:stdio"
        expect(subprocess.call(command) == 0, "QEMU failed")

    def failure(self, problem: str, excerpt: str = "") -> Failure:
        lines = "\n".join(excerpt.splitlines()[:40]) or tail(self.log.read_text(errors="replace"))
        return Failure(f"{problem}; see {self.log}\n{lines}")
