# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# A kernel that enforces signatures refuses the modules until they are signed.

. /tests/lib/calls.sh

expect_rust_to_serve() {
	served_by rust "encoder decoder" zram_round_trip lzo-rle
	live_off
	rmmod lzo_rs
}

use_modules both
expect "signatures to be enforced" "$(cat /sys/module/module/parameters/sig_enforce)" = Y
count_calls
refused insmod /modules/lzo_rs.ko
dmesg | grep 'Loading of unsigned module is rejected'

echo "Signed by the manual's recipe"
insmod /signed/lzo_rs.ko
insmod /signed/lzo_rs_live.ko
expect_rust_to_serve

echo "Signed by make install"
live_on
expect_rust_to_serve
