# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# Runs the benchmark for boards: against the C, and then through the redirection if there is one.

use_modules both
load_in_tree_algorithms
modprobe lzo_rs
refused insmod /modules/lzo_rs_bench.ko file=/missing
head -c 262144 /data >/tmp/data
insmod /modules/lzo_rs_bench.ko file=/tmp/data
if [ -n "$(cat /means)" ]; then
	. /tests/lib/calls.sh
	rmmod lzo_rs_bench
	live_on
	insmod /modules/lzo_rs_bench.ko file=/tmp/data
fi
