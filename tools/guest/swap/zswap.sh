# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# With the in-tree algorithms loaded too, priority gives zswap the Rust ones.

use_modules both
load_in_tree_algorithms
modprobe lzo_rs
swap_on /dev/vda
for algorithm in lzo lzo-rle; do
	grep -q "^driver *: $algorithm-scomp$" /proc/crypto
	zswap_use $algorithm
	expect_status "zswap $algorithm: Rust (crypto API)"
	before=$(vmstat zswpin)
	traffic --threads 2 --mib 4 memory --page-out
	expect "pages to come back from zswap" $(($(vmstat zswpin) - before)) -gt 1500
	refused rmmod lzo_rs
done
