# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# zram as swap, set up by zramctl, for a program that needs more memory than there is.

use_modules rust
modprobe zram
# MemAvailable is a low estimate, so only a wide excess is sure to be swapped.
mib=$(awk '$1 == "MemAvailable:" { print int($2 / 1024 * 1.4) }' /proc/meminfo)
for algorithm in lzo lzo-rle; do
	device=$(zramctl --find --algorithm $algorithm --size 256M)
	expect "zramctl to list it" "$(zramctl --noheadings -o ALGORITHM "$device")" = $algorithm
	swap_on "$device"
	before=$(vmstat pswpin)
	traffic --mib "$mib" memory
	pages=$(($(vmstat pswpin) - before))
	echo "$pages pages came back from swap"
	expect "pages to come back from swap" $pages -gt 2000
	expect_codec rust
	swapoff "$device"
	zramctl --reset "$device"
done
