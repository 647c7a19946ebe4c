# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# What `lzo-rs estimate` does to a zram device with idle and written-back pages, and says of it.

STATES=/sys/kernel/debug/zram/zram0/block_state

backing_reads() { awk '{ print $2 }' "$ZRAM/bd_stat"; }
idle_pages() { awk '$3 ~ /i/ { count++ } END { print count + 0 }' $STATES; }

level_2_bytes() {
	lzo-rs estimate --force --json "$1" 2>/tmp/told |
		awk -F '[:,]' '/"compressed_bytes"/ { bytes = $2 } /"level": 2/ { print bytes + 0 }'
}

use_modules rust
modprobe lzo_rs
modprobe zram
modprobe loop
truncate -s 16M /tmp/backing
losetup /dev/loop0 /tmp/backing
echo /dev/loop0 >"$ZRAM/backing_dev"
echo 8M >"$ZRAM/disksize"
zram_store
echo all >"$ZRAM/idle"
echo idle >"$ZRAM/writeback"
head -c 409600 /data >/tmp/resident
dd if=/tmp/resident of=/dev/zram0 bs=4K conv=fsync status=none
echo all >"$ZRAM/idle"
expected=$(level_2_bytes /tmp/resident)
expect "a figure" "$expected" -gt 0

echo "The device is refused, however it is named, and keeps its idle marks"
idle=$(idle_pages)
expect "idle marks" "$idle" -gt 0
refused lzo-rs estimate --sample 64K /dev/zram0
refused lzo-rs estimate </dev/zram0
: | refused lzo-rs estimate - /dev/zram0
refused sh -c "lzo-rs estimate /dev/zram0 2>/tmp/told"
grep "zram0 has a backing device.*--force" /tmp/told
expect "every idle mark to stay" "$(idle_pages)" = "$idle"

echo "With debugfs, written-back pages are neither read nor counted"
reads=$(backing_reads)
expect "only the pages in memory" "$(level_2_bytes /dev/zram0)" = "$expected"
expect "no read from the disk" "$(backing_reads)" = "$reads"
expect "idle marks to be lost under --force" "$(idle_pages)" -lt "$idle"
lacks "from the disk" /tmp/told

echo "Without, they are read, and still not counted"
umount /sys/kernel/debug
expect "only the pages in memory" "$(level_2_bytes /dev/zram0)" = "$expected"
expect "reads from the disk, as it says" "$(backing_reads)" -gt "$reads"
grep "from the disk" /tmp/told
lzo-rs estimate --force /dev/zram0 | grep "is written back to disk"

echo "A denser algorithm is named first"
zram_create zstd 8M
zram_store
lzo-rs estimate /dev/zram0 >/tmp/estimate
head -n 1 /tmp/estimate | grep "zram0 with zstd compresses better"

echo "A weaker one is not"
zram_create lz4 8M
zram_store
lzo-rs estimate /dev/zram0 >/tmp/estimate
grep "zram0 now, lz4" /tmp/estimate
lacks better /tmp/estimate
