# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# What the tests of `lzo-rs estimate` share.

estimate() {
	lzo-rs estimate --json "$@" >/tmp/estimate
}

# figure NAME NTH: from the last estimate, which lists the devices, three levels, lz4 and zstd.
figure() {
	awk -F '[:,]' -v name="\"$1\"" '$1 ~ name { print $2 + 0 }' /tmp/estimate | sed -n "$2p"
}

# expect_close WHAT ESTIMATED REAL PERCENT
expect_close() {
	echo "estimate: $1 $2 for $3"
	expect "$1 within $4% of $3" $((100 * ($2 > $3 ? $2 - $3 : $3 - $2))) -le $(($4 * $3))
}

# expect_row_of_zram NTH PERCENT: that row of the last estimate is what the device has taken.
expect_row_of_zram() {
	read -r _ compressed memory _ <"$ZRAM/mm_stat"
	expect_close compressed "$(figure compressed_bytes "$1")" "$compressed" "$2"
	with_slack=$(($(figure memory_bytes "$1") + $(figure slack_bytes "$1")))
	expect_close memory $with_slack "$memory" "$2"
}
