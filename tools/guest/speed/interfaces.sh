# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154 # the kernel's command line sets $sets and $turns
# Times squashfs, btrfs and zswap on the data in the host's directory $sets. The disks are in RAM.

# report INTERFACE FILE CODEC ROUTE...: times the route on the file, and proves who served it.
report() {
	interface=$1 file=$2 codec=$3
	shift 3
	before=$(decoded_by_rust)
	times=$(traffic --data "$file" --passes 4 "$@")
	by_rust=$(($(decoded_by_rust) - before))
	size=$(stat -c %s "$file")
	case $codec in
	c) expect "Rust to be idle" $by_rust = 0 ;;
	rust) expect "Rust to decode most of each pass" $by_rust -gt $((3 * size)) ;;
	esac
	say "$interface ${file##*/} $codec $size $times"
}

decoded_by_rust() {
	if [ -e "$LEVELS" ]; then cat "$LEVELS/decompress_bytes"; else echo 0; fi
}

# time_filesystem TYPE CODEC DISK OPTIONS [--read-only]
time_filesystem() {
	use_modules "$2"
	modprobe "$1"
	expect_codec "$2"
	mount -t "$1" -o "$4" "$3" /mnt
	for original in /tmp/sets/files/*; do
		report "$1" "$original" "$2" time-file "/mnt/${original##*/}" ${5:+"$5"}
	done
	umount /mnt
	rmmod "$1"
}

# time_zswap CODEC DRIVER
time_zswap() {
	echo "$2" >"$ZSWAP/compressor"
	for pages in /tmp/sets/pages/*; do
		swapped=$(vmstat zswpin)
		report zswap "$pages" "$1" time-swap
		expect "zswap to hold most pages" $(($(vmstat zswpin) - swapped)) -gt $((3 * size / 4096))
	done
}

mount -t hostfs -o "ro,$sets" host /mnt
cp -r /mnt /tmp/sets
umount /mnt
cp /tmp/sets/image /dev/ram0
# It warns that btrfs is not loaded yet, which the host would take for a warning of the kernel.
mkfs.btrfs --quiet /dev/ram1 2>/dev/null

# The codecs take turns, so that a busy neighbour slows them alike.
for _ in $(seq "$turns"); do
	for each in c rust; do
		time_filesystem squashfs $each /dev/ram0 ro --read-only
		time_filesystem btrfs $each /dev/ram1 compress-force=lzo
	done
done

use_modules both
load_in_tree_algorithms
modprobe lzo_rs
swap_on /dev/ram2
echo Y >"$ZSWAP/enabled"
for _ in $(seq "$turns"); do
	time_zswap c lzo-rle-scomp
	time_zswap rust lzo-rle-rs-scomp
done
