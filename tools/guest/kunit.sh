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
expect "no alignment trap" "$(alignment_traps)" = "$traps"
