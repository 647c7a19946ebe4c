# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# Only the C decoder is built in. The live patch moves it, beside either compress module.

. /tests/lib/calls.sh

use_modules rust
for algorithm in lzo lzo-rle; do
	zram_round_trip $algorithm
	expect_zram_compressed
done
expect_status "zram0 Rust (stand-in) C (built in) Next: modprobe lzo_rs_live"
live_on
probe c_decoder lzo1x_decompress_safe+5
probe rust_decoder lzo_rs:lzo_rs_lzo1x_decompress_safe
probe rust_encoder lzo_rs:lzo_rs_lzorle1x_1_compress
served_by rust "encoder decoder" zram_round_trip lzo-rle
live_off
served_by c decoder zram_verify

rmmod zram
use_modules both
modprobe zram
probe c_encoder lzo_compress:lzorle1x_1_compress+5
served_by c "encoder decoder" zram_round_trip lzo-rle
expect_status "zram0 C (module) C (built in) Next: modprobe lzo_rs_live"
live_on
served_by rust "encoder decoder" zram_round_trip lzo-rle
expect_status "zram0 Rust (live patch) Rust (live patch)"
