# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# Swaps through zram, with the live patch and without. It needs only busybox.

. /tests/lib/calls.sh

use_modules rust
count_calls
for algorithm in lzo lzo-rle; do
	zram_create $algorithm 256M
	swap_on /dev/zram0
	# Reading the files back swaps them all out again, so each codec reads the other's pages.
	served_by c encoder overfill_memory
	live_on
	expect_status "zram0 Rust (live patch) Rust (live patch)"
	served_by rust "encoder decoder" md5sum -sc /sums
	live_off
	await rmmod lzo_rs
	served_by c "encoder decoder" md5sum -sc /sums
	rm /tmp/file*
	swapoff /dev/zram0
done
echo "Rust served $(calls rust) calls and the C $(calls c)"
