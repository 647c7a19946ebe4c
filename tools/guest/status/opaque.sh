# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# `make status` on kernels without kallsyms, without unloading, or without modules.

if ! configured MODULES=y; then
	zram_create lzo-rle 1M
	echo lzo >"$ZSWAP/compressor"
	echo Y >"$ZSWAP/enabled"
	for caller in zram0 zswap; do
		expect_status "$caller C (built in) C (built in) Next: boot a kernel with CONFIG_LZO_RUST=y"
	done
	status_lacks 'insmod\|modprobe'
	exit 0
fi

# Only Rust has levels, so a change in size proves who serves.
expect_rust_serves() {
	for level in 1 3; do
		set_levels $level $level
		zram_round_trip lzo-rle
		awk '{ print $2 }' "$ZRAM/mm_stat"
	done >/tmp/sizes
	expect "level 3 to be smaller" "$(tail -n 1 /tmp/sizes)" -lt "$(head -n 1 /tmp/sizes)"
}

expect "no kallsyms" ! -e /proc/kallsyms
use_modules rust
if configured LZO_RUST=y; then
	expect_rust_serves
	expect_status "zram0 Rust (built in) Rust (built in)"
	expect_status "lzo-rs $(modinfo "$UPDATES/lzo_rs.ko" | awk '$1 == "version:" { print $2 }')."
else
	echo Y >"$ZSWAP/enabled"
	status_lacks 'C ('
	modprobe zram
	expect_rust_serves
	expect_status "zram0 Rust (stand-in) Rust (stand-in)"
fi
