# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# `lzo-rs estimate` against what a real zram device takes, and on memory that is in use.

. /tests/swap/estimate-lib.sh

reads() {
	awk '{ print $1 }' "$ZRAM/stat"
}

swapped() {
	awk '$1 == "Swap:" { print $2 * 1024 }' "/proc/$1/smaps_rollup"
}

anonymous_pages() {
	awk '$1 == "Anonymous:" { print $2 / 4 }' "/proc/$1/smaps_rollup"
}

use_modules rust
modprobe lzo_rs
for algorithm in lzo lzo-rle; do
	estimate --algorithm $algorithm /data
	for level in 1 2 3; do
		set_levels $level $level
		zram_create $algorithm 8M
		zram_store
		expect_row_of_zram $level 2
	done
done

echo "A device gives the figures of its data, and its own"
read -r _ _ memory _ <"$ZRAM/mm_stat"
of_the_file=$(figure memory_bytes 1,5)
estimate /dev/zram0
expect "the same figures" "$(figure memory_bytes 2,6)" = "$of_the_file"
expect "the device's memory" "$(figure memory_bytes 1)" = "$memory"
lzo-rs estimate --sample 64K /dev/zram0 | grep "zram0 now, lzo-rle"

if configured ZRAM_MULTI_COMP=y; then
	echo "A device that recompresses is read only with --force"
	echo 1 >"$ZRAM/reset"
	echo algo=lzo >"$ZRAM/recomp_algorithm"
	echo 8M >"$ZRAM/disksize"
	zram_store
	before=$(reads)
	refused sh -c "lzo-rs estimate /dev/zram0 2>/tmp/told"
	grep "zram0 has a recompression algorithm.*--force" /tmp/told
	expect "no page to be read" "$(reads)" = "$before"
	estimate --force /dev/zram0
	expect "pages to be read" "$(reads)" -gt "$before"
	expect "the same figures" "$(figure memory_bytes 2,6)" = "$of_the_file"
fi

echo "A process's pages stay where they are, and a device can be read while it holds them"
zram_create lzo-rle 8M
swap_on /dev/zram0
mkfifo /tmp/gate
traffic --mib 2 memory --page-out --gate /tmp/gate &
exec 3>/tmp/gate
before=$(swapped $!)
expect "it to be swapped out" "$before" -ge $((2 << 20))
estimate --pid $!
expect "no page to come back" "$(swapped $!)" = "$before"
expect "those pages to be counted apart" "$(figure swapped_bytes_not_read 1)" -gt $((before / 2))
expect_close "pages" "$(figure pages 1)" "$(anonymous_pages $!)" 2
estimate /dev/zram0
expect_close "swap" "$(figure compressed_bytes 4)" "$(figure compressed_bytes 1)" 2
exec 3>&-
wait $!
