# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# Loads that go wrong in the self-test of lzo-rle, when lzo is already on offer.

. /tests/lib/calls.sh

VERDICT=/sys/module/lzo_rs_verdict/parameters

# start_load Y|N: returns once the test waits. The argument says whether it will fail.
start_load() {
	echo "$1" >$VERDICT/fail
	echo Y >$VERDICT/hold
	# Busybox's insmod would hide a failure, by trying again.
	/usr/bin/insmod "$(find /lib/modules/ -name lzo_rs.ko)" 2>/tmp/error &
	loader=$!
	retry grep -qx Y $VERDICT/held
}

end_test() {
	echo N >$VERDICT/hold
	retry grep -qx N $VERDICT/held
}

expect_still_loading() {
	sleep 1
	expect "the load to wait" "$(cat /sys/module/lzo_rs/initstate)" = coming
}

expect_nothing_left() {
	refused wait $loader
	expect "the module to be gone" ! -e /sys/module/lzo_rs
	refused grep -q 'lzo_rs\|-rs' /proc/crypto
}

use_modules rust
insmod /modules/lzo_rs_verdict.ko driver=lzo-rle-rs-scomp
await_patch lzo_rs_verdict

echo "A failed test fails the load"
start_load Y
end_test
expect_nothing_left
grep -q 'No such device' /tmp/error

echo "It does so with a signal pending"
start_load Y
kill -STOP $loader
end_test
sleep 1
kill -CONT $loader
expect_nothing_left

echo "The failed load waits for its user, who is served meanwhile"
start_load Y
zswap_use lzo
end_test
expect_still_loading
swap_on /dev/vda
traffic --mib 4 memory --page-out
expect "zswap to have read pages" "$(vmstat zswpin)" -gt 0
swapoff /dev/vda
expect_still_loading
echo lz4 >"$ZSWAP/compressor"
expect_nothing_left

echo "A killed load waits for the test, and then fails or succeeds with it"
start_load Y
kill -KILL $loader
expect_still_loading
end_test
expect_nothing_left
start_load N
kill -KILL $loader
expect_still_loading
end_test
refused wait $loader
zswap_use lzo-rle
