# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154 # served_by sets the counts
# btrfs, squashfs and zswap start on the C, and move with what they hold.

. /tests/lib/calls.sh

reads_back() {
	echo 3 >/proc/sys/vm/drop_caches
	expect "the data back from $1" "$(digest <"$1")" = "$(digest </data)"
}

store() {
	cp /data "$1"
	sync
}

use_modules rust
count_calls
modprobe -a btrfs squashfs
mkdir /mnt/btrfs /mnt/squashfs
mount -t btrfs -o compress-force=lzo /dev/vda /mnt/btrfs
mount -t squashfs -o ro /dev/vdb /mnt/squashfs
served_by c encoder store /mnt/btrfs/by-c
served_by c decoder reads_back /mnt/squashfs/data

swap_on /dev/vdc
echo lzo-rle >"$ZSWAP/compressor"
echo Y >"$ZSWAP/enabled"
expect "zswap to hold the in-tree driver" "$(crypto_users lzo-rle-scomp)" -gt 0
mkfifo /tmp/gate
traffic --mib 4 memory --page-out --gate /tmp/gate &
# The program opens the gate once its pages are out, and reads them back when that closes.
exec 3>/tmp/gate
expect "zswap to hold pages" "$(vmstat zswpout)" -gt 500
expect_status "zswap lzo-rle: C (built in)"

live_on
expect_status "zswap lzo-rle: Rust (live patch)"
swap_in() {
	exec 3>&-
	wait $!
}
served_by rust decoder swap_in
expect "Rust to decode zswap's pages" "$decoded" -gt 500
served_by rust "encoder decoder" traffic --mib 2 memory --page-out
served_by rust decoder reads_back /mnt/btrfs/by-c
served_by rust decoder reads_back /mnt/squashfs/data
served_by rust encoder store /mnt/btrfs/by-rust

live_off
served_by c decoder reads_back /mnt/btrfs/by-rust
