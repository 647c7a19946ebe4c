# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# The suites run as they load. The host parses their results.

use_modules both
load_in_tree_algorithms
# Two levels, so that the crypto suite notices an algorithm that takes the wrong one.
modprobe lzo_rs lzo_level=1 lzo_rle_level=3
expect_codec c
traps=$(alignment_traps)
insmod /modules/lzo_rs_kunit.ko
# The suites fail hundreds of decodes on purpose.
lines=$(dmesg | grep -c 'lzo_rs: bad stream at byte')
expect "bad streams to be logged" "$lines" -gt 0
expect "that log to be limited" "$lines" -le $((10 + 2 * $(cut -d . -f 1 /proc/uptime)))
expect "no alignment trap" "$(alignment_traps)" = "$traps"
