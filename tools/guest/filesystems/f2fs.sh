# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# f2fs, both ways under both names. /hostile is one cluster that grows when it is compressed.

# f2fs keeps the blocks that it saves reserved, so df does not show them.
write() {
	cp /data /mnt/data
	sync
	expect "the file to be compressed" "$(cat /sys/fs/f2fs/vda/compr_saved_block)" -gt 100
}

mount_f2fs() {
	mount -t f2fs -o "compress_algorithm=$algorithm,compress_extension=*" /dev/vda /mnt
}

for algorithm in lzo lzo-rle; do
	both_ways f2fs mount_f2fs write expect_codec
done

# If an encoder fails, f2fs drops the cluster, and neither cp nor umount says so.
cp /hostile /tmp/alone
{ head -c 65536 /data && cat /hostile && head -c 65536 /data; } >/tmp/between
use_modules rust
modprobe f2fs
expect_codec rust
for algorithm in lzo lzo-rle; do
	for level in 1 2 3; do
		set_levels $level $level
		calls_before=$(cat "$LEVELS/compress_calls")
		mount_f2fs
		cp /tmp/alone /tmp/between /mnt
		umount /mnt
		expect "Rust to encode 10 clusters" $(($(cat "$LEVELS/compress_calls") - calls_before)) -ge 10
		mount_f2fs
		cmp /tmp/alone /mnt/alone
		cmp /tmp/between /mnt/between
		rm /mnt/alone /mnt/between
		umount /mnt
	done
done
