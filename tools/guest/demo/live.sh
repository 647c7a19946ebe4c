# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154 # served_by sets the counts
# With LZO built in: stores /data with the C, loads two modules, and verifies it with Rust.

. /tests/lib/calls.sh

# memory_row WRITER
memory_row() {
	read -r _ compressed memory _ <"$ZRAM/mm_stat"
	awk -v name="$1" -v bytes="$compressed" -v memory="$memory" -v c="${c_memory:=$memory}" 'BEGIN {
		printf "%-14s %12d %12d %8s\n", name, bytes, memory, c ? sprintf("%.3f", memory / c) : "-"
	}' >>/tmp/table
}

use_modules rust
count_calls
cd "$UPDATES" || exit
zram_create lzo-rle $(($(stat -c %s /data) + 4096))
served_by c "" zram_store
memory_row "The C"
say "The C stored $(stat -c %s /data) bytes, in $encoded calls."
say "# insmod lzo_rs.ko; insmod lzo_rs_live.ko"
insmod lzo_rs.ko
insmod lzo_rs_live.ko
await_patch lzo_rs_live
served_by rust "" zram_verify
expect "Rust to decode if the C encoded" $((decoded > 0)) = $(($(calls c) > 0))
say "Rust read them back intact, in $decoded calls, and the C served none."
say "# make status"
say "$(sh /tests/status.sh)"

for level in 1 2 3; do
	set_levels $level $level
	served_by rust "" zram_round_trip lzo-rle
	memory_row "Rust, level $level"
done
say ""
say "$(printf '%-14s %12s %12s %8s\n' "Stored by" Compressed "Memory used" "To the C" && cat /tmp/table)"
