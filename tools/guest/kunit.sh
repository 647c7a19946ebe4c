# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# The suites run as they load. The host parses their results.

use_modules both
load_in_tree_algorithms
modprobe lzo_rs
expect_codec c
insmod /modules/lzo_rs_kunit.ko
