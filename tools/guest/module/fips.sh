# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# With fips=1, a module without a signature registers nothing, and still serves.

. /tests/lib/calls.sh

use_modules rust
expect "FIPS mode" "$(cat /proc/sys/crypto/fips_enabled)" = 1
zram_round_trip lzo-rle
count_calls
insmod /modules/lzo_rs.ko
dmesg | grep 'lzo_rs: lzo-rs-scomp is not on offer: fips=1 needs a signed module' >/dev/null
lacks '-rs' /proc/crypto
insmod /modules/lzo_rs_live.ko
await_redirection
served_by rust decoder zram_verify
expect_redirected
expect_status "Crypto drivers none of ours"
live_off
rmmod lzo_rs

# Only a tree that still has the kernel's key has signed what it installed.
if grep -q 'Module signature appended' "$UPDATES/lzo_rs.ko"; then
	modprobe lzo_rs
	zswap_use lzo-rle
	echo "signed, it registers"
fi
