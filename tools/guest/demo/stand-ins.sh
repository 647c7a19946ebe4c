# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# With LZO as modules: writes /data to zram under both names, and says what served it.

use_modules rust
for algorithm in lzo lzo-rle; do
	zram_round_trip $algorithm
	expect_codec rust
	read -r original compressed _ <"$ZRAM/mm_stat"
	say "$(awk -v name=$algorithm -v from="$original" -v to="$compressed" 'BEGIN {
		ratio = to ? sprintf("ratio %.2f", from / to) : "every page is same-filled"
		printf "%-8s %d pages verified: %d bytes stored in %d, %s\n",
			name, from / 4096, from, to, ratio
	}')"
done
say "# make status"
say "$(sh /tests/status.sh)"
