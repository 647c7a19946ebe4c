# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# zram as swap for more files than fit in memory, at every level. It needs only busybox.

choose_level() {
	set_levels $((1 + $1 % 3)) $((1 + $1 % 3))
}

use_modules rust
traps=$(alignment_traps)
for algorithm in lzo lzo-rle; do
	zram_create $algorithm 256M
	swap_on /dev/zram0
	before=$(vmstat pswpin)
	overfill_memory choose_level
	md5sum -sc /sums
	pages=$(($(vmstat pswpin) - before))
	echo "$pages pages came back from swap"
	expect "pages to come back from swap" $pages -gt 2000
	expect_zram_on_rust
	rm /tmp/file*
	swapoff /dev/zram0
done

expect "no alignment trap" "$(alignment_traps)" = "$traps"
if configured ARM=y; then
	insmod /modules/misaligned.ko
	expect "a trap to be counted" "$(alignment_traps)" -gt "$traps"
fi
