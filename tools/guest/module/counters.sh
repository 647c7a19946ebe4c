# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# The counters are exact on each route, and every form of the status gives them.

counts() {
	(cd "$LEVELS" && cat compress_calls compress_bytes decompress_calls decompress_bytes bad_streams)
}

# expect_counts COMPRESS_CALLS DECOMPRESS_CALLS: of whole pages, since the crypto self-tests.
expect_counts() {
	since=$(counts | paste - /tmp/at-first | awk '{ print $1 - $2 }' | xargs)
	expect "the counts" "$since" = "$1 $(($1 * 4096)) $2 $(($2 * 4096)) 0"
}

use_modules c
zram_create lzo-rle 1M
refused sh /tests/status.sh --check
sh /tests/status.sh --json | grep '"compress_calls": 0,'
rmmod zram

use_modules rust
modprobe squashfs
zram_create lzo-rle 1M
sh /tests/status.sh --check
counts >/tmp/at-first
# Each processor has its own counts.
for cpu in 1 2; do
	taskset $cpu dd if=/data of=/dev/zram0 bs=4k count=10 oflag=direct status=none
	taskset $cpu dd if=/dev/zram0 of=/dev/null bs=4k count=7 iflag=direct status=none
done
expect_counts 20 14
refused sh -c "echo 0 >$LEVELS/compress_calls"

zswap_use lzo
swap_on /dev/vda
traffic --mib 1 memory --page-out
expect "zswap to have read pages" "$(vmstat zswpin)" -gt 100
expect_counts $((20 + $(vmstat zswpout))) $((14 + $(vmstat zswpin)))

mount -t squashfs -o ro /dev/vdb /mnt
refused cat /mnt/data >/dev/null
expect "bad streams to be counted" "$(cat "$LEVELS/bad_streams")" -gt 0
sh /tests/status.sh --json | dd of=/dev/vdc conv=fsync status=none
sh /tests/status.sh --prometheus | dd of=/dev/vdd conv=fsync status=none
