# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# Load, use and unload, over and over.

head -c 16384 /data >/tmp/pages
for cycle in $(seq 200); do
	use_modules rust
	algorithm=lzo
	[ $((cycle % 2)) = 0 ] || algorithm=lzo-rle
	zram_create $algorithm 1M
	dd if=/tmp/pages of=/dev/zram0 bs=16k oflag=direct status=none
	dd if=/dev/zram0 bs=16k count=1 iflag=direct status=none | cmp - /tmp/pages
	refused rmmod lzo_rs
	rmmod zram
done
use_modules rust
expect_no_leaks
