# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# UBIFS on flash in RAM, both ways. It takes its transform from the crypto API as it loads.

expect_crypto_codec() {
	c=$(($(crypto_users lzo-generic) + $(crypto_users lzo-scomp)))
	rust=$(($(crypto_users lzo-rs) + $(crypto_users lzo-rs-scomp)))
	case $2 in
	c)
		expect "the C alone" "$((c > 0)),$rust" = 1,0
		expect_status "UBIFS C (module) C (module) Next: insmod lzo_rs.ko, then unmount"
		;;
	rust)
		expect "Rust alone" "$c,$((rust > 0))" = 0,1
		expect_status "UBIFS Rust (crypto API) Rust (crypto API)"
		;;
	esac
}

use_modules c
modprobe mtdram total_size=16384
modprobe ubi mtd=0
ubimkvol /dev/ubi0 --name test --maxavsize >/dev/null
both_ways ubifs "mount -t ubifs -o compr=lzo ubi0:test /mnt" write_compressed expect_crypto_codec
