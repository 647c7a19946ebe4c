# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154 # the kernel's command line sets $sets
# Times a zram device on each file in the host's directory $sets, with each codec in turn.

# time_set CODEC ALGORITHM FILE: the file's name starts with how many copies to store.
time_set() {
	name=${3##*/}
	zram_create "$2" 128M
	times=$(traffic --data "$3" --passes "${name%%-*}" time-device /dev/zram0)
	read -r original compressed memory _ <"$ZRAM/mm_stat"
	say "$name $1 $original $compressed $memory $times"
}

switch_to() {
	[ ! -e "$ZRAM" ] || { echo 1 >"$ZRAM/reset" && rmmod zram; }
	use_modules "$1"
	modprobe zram
	expect_codec "$1"
}

mount -t hostfs -o "ro,$sets" host /mnt
# The codecs take turns on each file, so that a busy neighbour slows them alike.
for file in /mnt/*; do
	switch_to c
	time_set c lzo-rle "$file"
	time_set lz4 lz4 "$file"
	switch_to rust
	for level in 1 2 3; do
		set_levels $level $level
		time_set $level lzo-rle "$file"
	done
done
