# SPDX-License-Identifier: GPL-2.0
"""Configures, builds and caches the test kernels."""

import hashlib
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from ..system import CACHE, JOBS, TOOLS, Failure, Word, expect, lock, run, staged, tail
from . import architecture, debian, sources, toolchain
from .architecture import Architecture, Machine

# The filesystems, and the libraries that only they need.
_SLOW_MODULES = (
    "BTRFS_FS EXT2_FS F2FS_FS JFFS2_FS SQUASHFS UBIFS_FS MTD_UBI RAID6_PQ XOR_BLOCKS "
    "ZLIB_DEFLATE ZLIB_INFLATE ZSTD_COMMON ZSTD_COMPRESS ZSTD_DECOMPRESS"
).split()
# A tree holds a stamp for each goal that it has reached. The whole build implies the others.
_STAMP_PREFIX = ".lzo-rs-"
_WHOLE = "stamp"


def read_config(text: str) -> dict[str, str]:
    return dict(re.findall(r"^CONFIG_(\w+)=(.*)$", text, re.MULTILINE))


@dataclass(frozen=True)
class Kernel:
    """tinyconfig plus some fragments of tools/configs."""

    name: str
    original: Callable[[], Path]
    fragments: str
    llvm: bool
    arch: Architecture = architecture.X86_64
    # Of a clang other than the usual one.
    llvm_version: int | None = None
    patched: bool = False
    # A kernel of the same source and compiler, whose objects save most of the build.
    seed: "Kernel | None" = None
    # Leaves the modules of `_SLOW_MODULES` unbuilt. A later full build in the same tree adds them.
    lean: bool = False
    # Builds it with the oldest Rust that lzo-rs supports.
    oldest_rust: bool = False
    # Gives it the standalone module even if its own Rust would do.
    force_standalone: bool = False
    # More for make's command line, for the kernel and for the modules.
    variables: tuple[str, ...] = ()
    # Overrides the means of redirecting that Kbuild would pick, which saves building a kernel.
    forced_means: str = ""

    @property
    def label(self) -> str:
        """Names the kernel together with its modules."""
        parts = [self.name, "standalone" * self.force_standalone, self.forced_means]
        return "-".join(part for part in parts if part)

    @property
    def tree(self) -> Path:
        return CACHE / "build" / self.name

    @property
    def source(self) -> Path:
        return sources.patched(self.original()) if self.patched else self.original()

    @property
    def machine(self) -> Machine:
        if self.arch.machine is None:
            raise Failure(f"the rig cannot boot {self.arch.name}")
        return self.arch.machine

    @property
    def image(self) -> Path:
        return self.tree / "arch" / self.machine.image

    @property
    def compiler(self) -> str:
        if self.llvm:
            return f"clang-{self.llvm_version}" if self.llvm_version else "clang"
        return f"{self.arch.triple}-gcc" if self.arch.triple else "gcc"

    @property
    def release(self) -> str:
        return self._read("include/config/kernel.release").strip()

    @property
    def rustc(self) -> Word:
        return toolchain.oldest_rust() / "rustc" if self.oldest_rust else "rustc"

    @property
    def has_standalone_module(self) -> bool:
        return self.force_standalone or "RUST" not in self.config()

    @property
    def means(self) -> str:
        """How lzo_rs_live.ko should redirect, or nothing if there should be none."""
        on = {name for name, value in self.config().items() if value == "y"}
        if "LZO_DECOMPRESS" not in self.config() or "LZO_RUST" in on:
            return ""
        if self.forced_means or "LIVEPATCH" in on:
            return self.forced_means or "livepatch"
        if "ARM" not in on and "DYNAMIC_FTRACE" in on:
            return "ftrace"
        return "kprobe" if "KPROBES" in on else ""

    def config(self) -> dict[str, str]:
        return read_config(self._read(".config"))

    def _read(self, name: str) -> str:
        """A check may ask about a kernel before anything has built it."""
        if not (self.tree / name).exists():
            self.prepare()
        return (self.tree / name).read_text()

    def bindgen_variables(self) -> list[str]:
        """For make. Kbuild gives bindgen the compiler's flags, which an older libclang refuses."""
        return [f"LIBCLANG_PATH=/usr/lib/llvm-{self.llvm_version}/lib"] if self.llvm_version else []

    def project_variables(self) -> list[str]:
        """For the project's own make."""
        variables = [f"KDIR={self.tree}", *self.bindgen_variables(), *self.variables]
        variables += [f"RUSTC={self.rustc}"] if self.oldest_rust else []
        variables += [f"redirect-means={self.forced_means}"] if self.forced_means else []
        return [*variables, f"STANDALONE={int(self.force_standalone) or ''}"]

    def make_command(self) -> list[Word]:
        if self.llvm:
            tools = f"LLVM={self.compiler.removeprefix('clang') or 1}"
        else:
            tools = f"CROSS_COMPILE={self.compiler.removesuffix('gcc')}"
        variables = [f"ARCH={self.arch.kbuild}", tools, *self.bindgen_variables(), *self.variables]
        variables += [f"RUSTC={self.rustc}", f"HOSTRUSTC={self.rustc}"] if self.oldest_rust else []
        return ["make", "--no-print-directory", "-C", self.tree, *variables]

    def build(self) -> None:
        """Brings the cached kernel up to date."""
        if self.lean:
            self._make("lean", "all", *(f"CONFIG_{option}=" for option in _SLOW_MODULES))
        else:
            self._make(_WHOLE)

    def prepare(self, *objects: str) -> None:
        """Builds only what compiling a module needs, and `objects`. A later `build` goes on."""
        name = hashlib.sha256(" ".join(objects).encode()).hexdigest()[:8]
        self._make(f"prepared-{name}", "modules_prepare", *objects)
        (self.tree / "Module.symvers").open("a").close()

    def install_modules(self, root: Path) -> None:
        strip = "INSTALL_MOD_STRIP=1"
        run(*self.make_command(), "modules_install", f"INSTALL_MOD_PATH={root}", strip)
        for link in ("build", "source"):
            (root / "lib/modules" / self.release / link).unlink(missing_ok=True)

    def _install_tools(self) -> None:
        toolchain.set_up()
        if "modversions" in self.fragments:
            debian.install({"libdw-dev": "/usr/include/dwarf.h", "zlib1g-dev": ""})
        if self.llvm_version:
            packages = (f"{name}-{self.llvm_version}" for name in ("clang", "lld", "llvm"))
            debian.install(dict.fromkeys(packages, self.compiler))
        elif self.arch.triple and not self.llvm:
            debian.install({f"gcc-{self.arch.triple}": self.compiler})

    def _stamp(self, goal: str) -> Path:
        return self.tree / f"{_STAMP_PREFIX}{goal}"

    def _stamps(self) -> list[Path]:
        return list(self.tree.glob(f"{_STAMP_PREFIX}*"))

    def _make(self, goal: str, *targets: str) -> None:
        self._install_tools()
        with lock(f"kernel-{self.name}"):
            source = self.source
            stamp = self._stamp(goal)
            wanted = self._fingerprint(source)
            done = (stamp, self._stamp(_WHOLE))
            if any(file.exists() and file.read_text() == wanted for file in done):
                return
            if self.seed and not self.tree.exists():
                self._copy_objects(replace(self.seed, lean=self.lean))
            self.tree.mkdir(parents=True, exist_ok=True)
            for other in self._stamps():
                if other.read_text() != wanted:
                    other.unlink()
            # A stamp vouches for .config, which an interruption here would leave half made.
            if not self._stamps():
                self._configure(source)
            self._compile(targets)
            stamp.write_text(wanted)

    def _copy_objects(self, seed: "Kernel") -> None:
        seed.build()
        with staged(self.tree) as partial:
            run("cp", "--archive", f"{seed.tree}/.", partial)
            # Whether lib/lzo is compiled is what some tests ask.
            shutil.rmtree(partial / "lib/lzo")
            # A new path would rebuild objtool, and so every object.
            for record in (*partial.glob("tools/**/.*.cmd"), *partial.glob("rust/.*.cmd")):
                record.write_text(record.read_text().replace(str(seed.tree), str(self.tree)))

    def _fragment_files(self) -> list[Path]:
        names = ["common", self.arch.name, self.original.__name__, *self.fragments.split()]
        return [TOOLS / "configs" / f"{name}.config" for name in names]

    def _fingerprint(self, source: Path) -> str:
        files = [source / "Makefile", *self._fragment_files()]
        if "builtin" in self.fragments:
            files += sorted(path for path in source.glob("lib/lzo-rs/**/*") if path.is_file())
        compilers = [run(tool, "--version") for tool in (self.rustc, self.compiler)]
        text = "".join([*compilers, *(file.read_text() for file in files)])
        return hashlib.sha256(text.encode()).hexdigest()

    def _configure(self, source: Path) -> None:
        files = self._fragment_files()
        run(*self.make_command(), "-C", source, f"O={self.tree}", "tinyconfig")
        run(source / "scripts/kconfig/merge_config.sh", "-m", ".config", *files, cwd=self.tree)
        run(*self.make_command(), "olddefconfig")

        wanted = read_config("".join(file.read_text() for file in files))
        actual = self.config()
        if wanted["RUST"] == "y" and "RUST" not in actual:
            run(*self.make_command(), "rustavailable")
        refused = [name for name, value in wanted.items() if actual.get(name, "n") != value]
        expect(not refused, f"Kconfig refused these options of {self.name}: {' '.join(refused)}")

    def _compile(self, targets: tuple[str, ...]) -> None:
        part = "part of " if targets else ""
        print(f"Building {part}the kernel '{self.name}' in {self.tree}; this happens once")
        live = sys.stdout.isatty()
        log = self.tree / "build.log"
        command = [*self.make_command(), f"-j{JOBS}", *targets]
        start = time.monotonic()
        with log.open("w") as out, subprocess.Popen(command, stdout=out, stderr=out) as make:
            while True:
                try:
                    make.wait(timeout=1 if live else 30)
                    break
                except subprocess.TimeoutExpired:
                    lines = log.read_text(errors="replace").splitlines() or [""]
                    minutes, seconds = divmod(int(time.monotonic() - start), 60)
                    line = f"  {minutes}:{seconds:02} {len(lines):5} steps {lines[-1][:55]}"
                    print(f"\r{line}\033[K" if live else line, end="" if live else "\n")
        if live:
            print("\r\033[K", end="")
        output = tail(log.read_text(errors="replace"))
        expect(make.returncode == 0, f"the kernel did not build; see {log}\n{output}")


def _variant(seed: Kernel, name: str, fragments: str) -> Kernel:
    return replace(seed, name=name, fragments=f"{seed.fragments} {fragments}", seed=seed)


def standalone(kernel: Kernel) -> Kernel:
    return replace(kernel, force_standalone=True)


def by_ftrace(kernel: Kernel) -> Kernel:
    return replace(kernel, forced_means="ftrace")


def by_kprobe(kernel: Kernel) -> Kernel:
    return replace(kernel, forced_means="kprobe")


_FILESYSTEMS = "btrfs-squashfs filesystems"
_FTRACE = "kprobes ftrace"
_LIVEPATCH = f"{_FTRACE} livepatch livepatch-x86"
_DISTRIBUTION = f"btrfs-squashfs hardened hibernation {_LIVEPATCH} lzo-y"

BASE = Kernel("base", sources.stable, f"{_FILESYSTEMS} {_LIVEPATCH}", llvm=True)
LIVE = _variant(BASE, "live", "lzo-y")
MIXED = _variant(BASE, "mixed", "initramfs-lzo")
DEBUG = Kernel("debug", sources.stable, f"debug {_LIVEPATCH}", llvm=True)
DEBUG_LIVE = _variant(DEBUG, "debug-live", "lzo-y")
NEWEST = Kernel("newest", sources.newest, f"{_FILESYSTEMS} hardened modversions", llvm=False)
DISTRO = Kernel("distro", sources.stable, _DISTRIBUTION, llvm=False, patched=True)
BUILTIN = _variant(DISTRO, "builtin", "builtin filesystems")
NEWEST_DISTRO = Kernel(
    "newest-distro", sources.newest, f"{_DISTRIBUTION} cfi", llvm=True, patched=True
)
NEWEST_BUILTIN = _variant(NEWEST_DISTRO, "newest-builtin", "builtin filesystems")
LONGTERM = Kernel("longterm", sources.longterm, _LIVEPATCH, llvm=True, oldest_rust=True)
OLDEST = Kernel("oldest", sources.oldest, _LIVEPATCH, llvm=False, oldest_rust=True)
OLDEST_LIVE = _variant(OLDEST, "oldest-live", "lzo-y")
SIGNED = Kernel("signed", sources.stable, "signed kprobes lzo-y", llvm=True)
GCC_OBJECTS = Kernel("gcc-objects", sources.stable, "rivals", llvm=False)
INLINE_HELPERS = Kernel(
    "inline-helpers", sources.newest, "inline-helpers", llvm=True, llvm_version=22
)


def _foreign(arch: Architecture, *, llvm: bool) -> Kernel:
    return Kernel(f"{arch.name}-{'clang' if llvm else 'gcc'}", sources.newest, "", llvm, arch)


ARM64_CLANG = _foreign(architecture.ARM64, llvm=True)
ARM64_GCC = _foreign(architecture.ARM64, llvm=False)
ARM64_LIVE = replace(ARM64_GCC, name="arm64-live", fragments=f"{_FTRACE} livepatch lzo-y")
ARM64_HARDENED = replace(
    ARM64_CLANG, name="arm64-hardened", fragments="arm64-hardened", arch=architecture.ARM64_MAX
)
ARMV7_CLANG = _foreign(architecture.ARMV7, llvm=True)
ARMV7_GCC = _foreign(architecture.ARMV7, llvm=False)
ARMV7_THUMB = replace(ARMV7_GCC, name="armv7-thumb", fragments="thumb", patched=True)
ARMV7_BUILTIN = _variant(ARMV7_THUMB, "armv7-builtin", "builtin")
# Without live patching. The first is as Armbian has it, and the second builds in one half.
ARM64_FTRACE = replace(
    ARM64_GCC,
    name="arm64-ftrace",
    original=sources.longterm,
    fragments=f"{_FTRACE} preempt lzo-y fips",
    oldest_rust=True,
)
ARM64_BTI = replace(
    ARM64_HARDENED, name="arm64-bti", fragments=f"arm64-hardened {_FTRACE} initramfs-lzo"
)
THUMB_KPROBE = replace(ARMV7_GCC, name="thumb-kprobe", fragments="thumb kprobes preempt lzo-y")
RISCV64 = _foreign(architecture.RISCV64, llvm=True)
# Not 6.12, which has no room for the registers of a host with AMX, and cannot start init there.
USER_MODE = Kernel("user-mode", sources.newest, "um-boot", llvm=True, arch=architecture.USER_MODE)
# The modules are compiled for these, and not run.
UNBOOTED = (
    ARMV7_CLANG,
    # Debian 12 has no gcc for it.
    _foreign(architecture.LOONGARCH, llvm=True),
    # With gcc, the kernel's own bindings fail on an asm constraint that libclang lacks.
    _foreign(architecture.POWERPC64LE, llvm=True),
    *(
        _foreign(arch, llvm=llvm)
        for arch in (architecture.POWERPC, architecture.S390, architecture.USER_MODE)
        for llvm in (True, False)
    ),
)
