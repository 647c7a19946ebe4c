# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# f2fs, both ways under both names.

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
