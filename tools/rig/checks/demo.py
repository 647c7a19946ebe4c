# SPDX-License-Identifier: GPL-2.0
"""`make demo` and `make shell`, run as a user runs them."""

import re
import threading
from subprocess import PIPE, STDOUT, Popen

from ..system import ROOT, expect, run, tail

PROMPT = b"# "
# A person would not type the next command before the live patch had settled.
SETTLE = b"while grep -qs 1 /sys/kernel/livepatch/*/transition; do sleep 1; done\n"


def demo(kernel: str) -> None:
    said = run("make", "demo", f"KERNEL={kernel}", "FILE=")
    expect("Rust (live patch)" in said and "level 3" in said, f"it said:\n{said}")


def shell(kernel: str) -> None:
    """Types what the banner suggests."""
    command = ["make", "shell", f"KERNEL={kernel}", "FILE="]
    with Popen(command, cwd=ROOT, bufsize=0, stdin=PIPE, stdout=PIPE, stderr=STDOUT) as guest:
        assert guest.stdin and guest.stdout
        keyboard, screen, seen = guest.stdin, guest.stdout, bytearray()

        def read_until(mark: bytes) -> None:
            start = len(seen)
            while not seen.endswith(mark, start):
                byte = screen.read(1)
                expect(byte, f"the guest ended early:\n{tail(seen.decode(errors='replace'))}")
                seen.extend(byte)

        read_until(b"Try:")
        # Ctrl-A x ends QEMU.
        deadline = threading.Timer(600, keyboard.write, [b"\x01x"])
        deadline.start()
        try:
            banner = len(seen)
            read_until(b"back to the C")
            lines = re.findall(r"^  ([^#\r\n]+)", seen[banner:].decode(), re.MULTILINE)
            read_until(PROMPT)
            for line in lines:
                # The quotes tell the echo of the typing from the answer.
                keyboard.write(f"{line.strip()}; echo $? was the s''tatus\n".encode())
                read_until(b"was the status")
                read_until(PROMPT)
                keyboard.write(SETTLE)
                read_until(PROMPT)
            guest.communicate(b"exit\n")
        finally:
            deadline.cancel()
    said = seen.decode(errors="replace")
    statuses = re.findall(r"(\d+) was the status", said)
    expect(len(lines) >= 5 and statuses == ["0"] * len(lines), f"a command failed:\n{tail(said)}")
    expect("Rust (live patch)" in said, f"Rust did not serve:\n{tail(said)}")
    expect(guest.returncode == 0, "'exit' did not end it well")
