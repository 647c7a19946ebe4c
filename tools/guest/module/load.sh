# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# Registration, self-tests and unloading; and the stand-ins, by insmod alone.

drivers() {
	awk '$1 == "driver" { name = $3 } $1 == "module" { ours = $3 == "lzo_rs" }
		ours && $1 == "selftest" && $3 == "passed" { print name }' /proc/crypto | sort | xargs
}

use_modules c
cd "/modules/rust$UPDATES" || exit
expected="lzo-rle-rs-scomp lzo-rs-scomp"
case $(uname -r) in
6.1.* | 6.12.*) expected="lzo-rle-rs lzo-rle-rs-scomp lzo-rs lzo-rs-scomp" ;;
esac
insmod lzo_rs.ko crypto_drivers=0
expect "no drivers" -z "$(drivers)"
rmmod lzo_rs
insmod lzo_rs.ko
expect "the tested algorithms" "$(drivers)" = "$expected"
insmod lzo_compress.ko
insmod lzo_decompress.ko
zram_round_trip lzo-rle
expect_zram_on_rust
expect "Rust to have read the pages" "$(cat "$LEVELS/decompress_calls")" -gt 500
sh /tests/status.sh --require zram0

# Each kind of user holds the module.
refused rmmod lzo_rs
rmmod zram lzo_compress lzo_decompress
zswap_use lzo-rle
refused rmmod lzo_rs
echo lz4 >"$ZSWAP/compressor"
await rmmod lzo_rs
expect "rmmod to unregister them" -z "$(drivers)"
