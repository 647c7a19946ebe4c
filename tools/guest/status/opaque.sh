# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# `make status` on a kernel without kallsyms, and without unloading.

expect "no kallsyms" ! -e /proc/kallsyms
use_modules rust
refused sh /tests/status.sh --check
zram_round_trip lzo-rle
expect "Rust to have served" "$(cat "$LEVELS/decompress_calls")" -gt 500
expect_directions "Rust (stand-in)"
sh /tests/status.sh --check
