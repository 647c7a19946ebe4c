# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# zram stores and returns real data under both names, on Rust alone.

use_modules rust
for algorithm in lzo lzo-rle; do
	zram_round_trip $algorithm
	expect_zram_compressed
	expect_zram_on_rust
done
echo "data $(digest </data)"
