# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# With the C decoder built in, zram writes with Rust and reads with the C.

use_modules rust
for algorithm in lzo lzo-rle; do
	zram_round_trip $algorithm
	expect_zram_compressed
done
expect "Rust to compress" "$(serving compress)" = rust
expect "the C to decompress" "$(serving decompress)" = c
