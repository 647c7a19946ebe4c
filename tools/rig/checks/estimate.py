# SPDX-License-Identifier: GPL-2.0
"""Guesses how long some checks will take."""

from collections.abc import Mapping
from functools import partial

from ..provision.kernel import Kernel

# Rough means on two cores, for what this machine has not timed.
CHECK_SECONDS = 35
KERNEL_SECONDS = 480
LONG_CHECKS = {"debug-live: stress live": 5400}


def seconds(checks: Mapping[str, object], timed: Mapping[str, float]) -> float:
    """Both are keyed by cell and name. It sees the kernels that are a check's argument."""
    known = {**LONG_CHECKS, **timed}
    bound = (check.args for check in checks.values() if isinstance(check, partial))
    trees = {given.tree for arguments in bound for given in arguments if isinstance(given, Kernel)}
    unbuilt = sum(not tree.exists() for tree in trees)
    return sum(known.get(key, CHECK_SECONDS) for key in checks) + unbuilt * KERNEL_SECONDS
