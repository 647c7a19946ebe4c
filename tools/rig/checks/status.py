# SPDX-License-Identifier: GPL-2.0
"""`make status` is right, or says that it cannot tell, on kernels that make that hard."""

import json
from pathlib import Path

from ..guests.qemu import Guest
from ..provision import debian, modules, toolchain
from ..provision.kernel import BASE, LIVE, Kernel
from ..system import ROOT, TOOLS, expect, run
from . import callers, host, live_patch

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


def one_version() -> str:
    toolchain.set_up()
    version = run("sh", "scripts/version.sh").strip()
    files = [file for kernel in (BASE, LIVE) for file in modules.build(kernel).glob("*.ko")]
    found = {str(file): run("modinfo", "--field=version", file).strip() for file in files}
    found["the command"] = run(host.command(), "--version").split()[1]
    found["dkms"] = run("bash", "-c", '. ./dkms.conf; printf %s "$PACKAGE_VERSION"')
    expect(version and set(found.values()) == {version}, f"expected {version}, and found {found}")
    return version
