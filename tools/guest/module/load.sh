# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# Registration, self-tests, aliases, and unloading.

drivers() {
	awk '$1 == "driver" { name = $3 } $1 == "module" { ours = $3 == "lzo_rs" }
		ours && $1 == "selftest" && $3 == "passed" { print name }' /proc/crypto | sort | xargs
}

use_modules rust
expected="lzo-rle-rs-scomp lzo-rs-scomp"
case $(uname -r) in
6.1.* | 6.12.*) expected="lzo-rle-rs lzo-rle-rs-scomp lzo-rs lzo-rs-scomp" ;;
esac
for alias in crypto-lzo crypto-lzo-rle lzo lzo-rle; do
	modprobe $alias
	expect "$alias to load the tested algorithms" "$(drivers)" = "$expected"
	rmmod lzo_rs
	expect "rmmod to unregister them" -z "$(drivers)"
done

# Each kind of user holds the module.
zram_create lzo 1M
refused rmmod lzo_rs
echo 1 >"$ZRAM/reset"
rmmod zram
use_modules rust

# The crypto API loads it on demand.
zswap_use lzo-rle
refused rmmod lzo_rs
echo lz4 >"$ZSWAP/compressor"
retry rmmod lzo_rs
expect "rmmod to unregister them" -z "$(drivers)"
