# SPDX-License-Identifier: GPL-2.0
"""What the rig must know of each architecture that has Rust in the kernel."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Machine:
    """How QEMU boots a kernel."""

    image: str
    command: str
    package: str
    console: str
    disk_device: str
    # Debian's name for the architecture, whose busybox the guest runs.
    userland: str
    # What each CPU is in QEMU's topology. RISC-V does not boot with several sockets.
    cpu_unit: str = "cores"


@dataclass(frozen=True)
class Architecture:
    # Its fragment in tools/configs.
    name: str
    # Kbuild's ARCH, and the prefix of gcc where that is a cross compiler.
    kbuild: str
    triple: str = ""
    machine: Machine | None = None


X86_64 = Architecture(
    "x86_64",
    "x86_64",
    machine=Machine(
        "x86/boot/bzImage",
        # In QEMU 7.2, a guest's flags were seen corrupted after a cmpxchg16b.
        "qemu-system-x86_64 -machine pc -cpu qemu64,-cx16",
        "qemu-system-x86",
        "ttyS0",
        "virtio-blk-pci",
        "amd64",
        # Without ACPI, the firmware lists only one CPU of each socket.
        cpu_unit="sockets",
    ),
)
_CORTEX_A53 = Machine(
    "arm64/boot/Image",
    "qemu-system-aarch64 -machine virt -cpu cortex-a53",
    "qemu-system-arm",
    "ttyAMA0",
    "virtio-blk-device",
    "arm64",
)
ARM64 = Architecture("arm64", "arm64", "aarch64-linux-gnu", _CORTEX_A53)
# A processor that enforces BTI and pointer authentication, with a cipher that is quick to emulate.
ARM64_MAX = replace(
    ARM64,
    machine=replace(
        _CORTEX_A53, command="qemu-system-aarch64 -machine virt -cpu max,pauth-impdef=on"
    ),
)
ARMV7 = Architecture(
    "armv7",
    "arm",
    "arm-linux-gnueabihf",
    Machine(
        "arm/boot/zImage",
        "qemu-system-arm -machine virt -cpu cortex-a7",
        "qemu-system-arm",
        "ttyAMA0",
        "virtio-blk-device",
        "armhf",
    ),
)
RISCV64 = Architecture(
    "riscv64",
    "riscv",
    machine=Machine(
        "riscv/boot/Image",
        "qemu-system-riscv64 -machine virt",
        "qemu-system-misc",
        "ttyS0",
        "virtio-blk-device",
        "riscv64",
    ),
)
LOONGARCH = Architecture("loongarch", "loongarch")
POWERPC = Architecture("powerpc", "powerpc", "powerpc-linux-gnu")
POWERPC64LE = Architecture("powerpc64le", "powerpc", "powerpc64le-linux-gnu")
S390 = Architecture("s390", "s390", "s390x-linux-gnu")
# The kernel is a program, and needs no QEMU.
USER_MODE = Architecture("um", "um", machine=Machine("../linux", "", "", "tty0", "", "amd64"))
