# SPDX-License-Identifier: GPL-2.0
"""Guesses how long some checks will take."""

from collections.abc import Mapping
from functools import partial

from ..provision.kernel import UNBOOTED, Kernel

# Rough figures for two lanes on two Zen 1 cores, for what this machine has not timed.
CHECK_SECONDS = 55
KERNEL_SECONDS = 1300
SEEDED_KERNEL_SECONDS = 210
UNBOOTED_KERNEL_SECONDS = 180


def _build_seconds(kernel: Kernel) -> float:
    if kernel in UNBOOTED:
        return 0 if kernel.was_prepared else UNBOOTED_KERNEL_SECONDS
    if kernel.was_built:
        return 0
    return SEEDED_KERNEL_SECONDS if kernel.seed else KERNEL_SECONDS


def seconds(checks: Mapping[str, object], timed: Mapping[str, float]) -> float:
    """Both are keyed by cell and name. It sees the kernels that are a check's argument."""
    bound = (check.args for check in checks.values() if isinstance(check, partial))
    kernels = {given for arguments in bound for given in arguments if isinstance(given, Kernel)}
    return sum(timed.get(key, CHECK_SECONDS) for key in checks) + sum(map(_build_seconds, kernels))
