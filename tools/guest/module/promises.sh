# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# The first release's modules, in /modules, and today's: their files and their exports.

# with DIRECTORY_OF_CODEC DIRECTORY_OF_STAND_INS COMMAND...
with() {
	insmod "$1/lzo_rs.ko"
	insmod "$2/lzo_compress.ko"
	insmod "$2/lzo_decompress.ko"
	shift 2
	modprobe btrfs
	expect_codec rust
	mount -t btrfs -o compress-force=lzo /dev/vda /mnt
	"$@"
	umount /mnt
	rmmod btrfs lzo_compress lzo_decompress lzo_rs
}

read_and_write_again() {
	expect "the data back" "$(digest </mnt/data)" = "$(digest </data)"
	rm /mnt/data
	sync
	write_compressed
}

use_modules rust
old=/modules
new=$(dirname "$(find /lib/modules/ -name lzo_rs.ko)")
with $old $old write_compressed
with "$new" $old read_and_write_again
with $old $old read_and_write_again

use_modules both
load_in_tree_algorithms
modprobe lzo_rs
expect "today's module" -e /sys/module/lzo_rs/parameters/lzo_level
insmod $old/lzo_rs_kunit.ko
