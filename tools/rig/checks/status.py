# SPDX-License-Identifier: GPL-2.0
"""`make status` is right, or says that it cannot tell, on kernels that make that hard."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..guests.qemu import Guest
from ..provision import debian, modules, toolchain
from ..provision.kernel import BASE, LIVE, Kernel
from ..system import CACHE, ROOT, TOOLS, empty_directory, expect, run
from . import callers, host, live_patch, trees

PARSE_METRICS = """
import json, sys
from prometheus_client.parser import text_string_to_metric_families as parse
families = parse(open(sys.argv[1]).read())
print(json.dumps({each.name: each.value for family in families for each in family.samples}))
"""


def _written_to(disk: Path) -> str:
    return disk.read_text().rstrip("\0")


def status_beside_patches(kernel: Kernel) -> None:
    guest = Guest(kernel, "status/neighbours")
    files = (TOOLS / f"faults/lzo_rs_{name}.c" for name in ("loiter", "rival"))
    guest.add_modules(*modules.build_fixtures(kernel, *files))
    guest.add_programs("traffic")
    guest.add_disk(64)
    guest.run()


def status_check(kernel: Kernel) -> str:
    debian.install({"squashfs-tools": "mksquashfs"})
    guest = Guest(kernel, "status/check")
    run("mksquashfs", guest.root, guest.add_disk(0), "-noappend", "-comp", "lzo")
    guest.accelerator = live_patch.PATCHABLE
    output = guest.add_disk(1)
    guest.run()
    answers = [json.loads(line) for line in _written_to(output).splitlines()]
    versions = {answer["version"] for answer in answers}
    expect(len(answers) == 60 and len(versions) == 2, f"the race gave the versions {versions}")
    expect(not any(answer["ok"] for answer in answers), "it passed without the redirection")
    return f"{len(answers)} answers during the race"


def counters(kernel: Kernel) -> None:
    debian.install({"squashfs-tools": "mksquashfs", "python3-prometheus-client": ""})
    guest = Guest(kernel, "module/counters")
    guest.add_disk(64)
    run("mksquashfs", guest.root, image := guest.add_disk(0), "-noappend", "-comp", "lzo")
    callers.damage_squashfs(image)
    guest.add_programs("traffic")
    as_json, as_metrics = guest.add_disk(1), guest.add_disk(1)
    guest.run()

    status = json.loads(_written_to(as_json))
    served = {each["name"]: (each["in_use"], each["decompress"]) for each in status["callers"]}
    wanted_callers = {"zram0": (True, "rust"), "zswap": (True, "rust"), "squashfs": (None, "rust")}
    expect(served == wanted_callers, f"it says {served}")
    expect(status["levels"] == {"lzo": 2, "lzo-rle": 2}, f"it says {status['levels']}")
    expect(status["version"] == run("sh", "scripts/version.sh").strip(), "the version is wrong")

    metrics = guest.home / "lzo-rs.prom"
    metrics.write_text(_written_to(as_metrics))
    parsed = json.loads(run("/usr/bin/python3", "-c", PARSE_METRICS, metrics))
    wanted = {f"lzo_rs_{name}_total": count for name, count in status["counters"].items()}
    expect(parsed.items() >= (wanted | {"lzo_rs_ok": 1}).items(), f"Prometheus reads {parsed}")


def command_gives_the_same_status() -> None:
    for option in ([], ["--json"], ["--prometheus"], ["--help"]):
        script = run("sh", ROOT / "scripts/status.sh", *option)
        expect(run(host.command(), "status", *option) == script, f"they differ with {option}")


def _status_on(files: Mapping[str, str], modinfo: str = "exit 1") -> dict[str, Any]:
    """The JSON of a copy of the script that reads these `files` in place of /sys/module."""
    home = empty_directory(CACHE / "scratch/status")
    for name, text in files.items():
        (home / name).parent.mkdir(parents=True, exist_ok=True)
        (home / name).write_text(f"{text}\n")
    script = (ROOT / "scripts/status.sh").read_text().replace("/sys/module", str(home))
    said = run("sh", "-c", script, "status", "--json", env=trees.with_program("modinfo", modinfo))
    return dict(json.loads(said))


def any_text_gives_valid_json() -> None:
    text = 'a "quote", a \\backslash, a\ttab, a \x01, 100% and *'
    version = _status_on({"lzo_rs/version": text})["version"]
    expect(version == text, f"{text!r} became {version!r}")


def version_is_asked_by_name() -> None:
    """NixOS keeps its modules where only modinfo finds them."""
    loaded = {"lzo_rs/version": "1.0", "lzo_rs/initstate": "live"}
    notes = _status_on(loaded, '[ "$*" = "-F version lzo_rs" ] && echo 2.0')["notes"]
    expect("lzo_rs 1.0 is loaded, and 2.0 is installed" in str(notes), f"it says {notes}")


def one_version() -> str:
    toolchain.set_up()
    version = run("sh", "scripts/version.sh").strip()
    files = [file for kernel in (BASE, LIVE) for file in modules.build(kernel).glob("*.ko")]
    found = {str(file): run("modinfo", "--field=version", file).strip() for file in files}
    found["the command"] = run(host.command(), "--version").split()[1]
    found["dkms"] = run("bash", "-c", '. ./dkms.conf; printf %s "$PACKAGE_VERSION"')
    expect(version and set(found.values()) == {version}, f"expected {version}, and found {found}")
    return version
