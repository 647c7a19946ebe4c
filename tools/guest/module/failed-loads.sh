# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# Only a wrong answer fails a load. After a failed registration the module stays, and serves.

. /tests/lib/calls.sh

VERDICT=/sys/module/lzo_rs_verdict/parameters

# start_load Y|N: returns once the test of lzo-rle waits. The argument says whether it will fail.
start_load() {
	echo "$1" >$VERDICT/fail
	echo Y >$VERDICT/hold
	# Busybox's insmod would hide a failure, by trying again.
	/usr/bin/insmod "$UPDATES/lzo_rs.ko" &
	loader=$!
	await grep -qx Y $VERDICT/held
}

end_test() {
	echo N >$VERDICT/hold
	await grep -qx live /sys/module/lzo_rs/initstate
}

# expect_not_offered CAUSE
expect_not_offered() {
	dmesg -c | grep "lzo_rs: lzo-rle-rs-scomp is not on offer: $1" >/dev/null
	sh /tests/status.sh | grep '^Crypto drivers.* lzo-rs-scomp' >/tmp/drivers
	lacks lzo-rle-rs-scomp /tmp/drivers
}

is_gone_from() {
	use_modules "$1"
	[ ! -e /sys/module/lzo_rs ]
}

# unload TREE: and then modprobe sees that one.
unload() {
	echo lz4 >"$ZSWAP/compressor"
	await is_gone_from "$1"
	lacks 'lzo_rs$' /proc/crypto
}

use_modules rust
echo "A wrong answer fails the load"
refused /usr/bin/insmod /modules/lzo_rs_wrong.ko
dmesg | grep 'lzo_rs: the codec gives wrong answers' >/dev/null
lacks 'lzo_rs$' /proc/crypto

insmod /modules/lzo_rs_verdict.ko driver=lzo-rle-rs-scomp
await_patch lzo_rs_verdict

echo "After a failed self-test, the stand-ins and the other drivers serve"
start_load Y
zswap_use lzo
end_test
wait $loader
expect_not_offered "it did not pass the self-test"
swap_on /dev/vda
traffic --mib 4 memory --page-out
expect "zswap to have read pages" "$(vmstat zswpin)" -gt 0
swapoff /dev/vda
zram_round_trip lzo-rle
expect_zram_on_rust
rmmod zram
unload both

echo "The failed driver does not keep the kernel's own from loading"
start_load Y
end_test
await test -e /sys/module/lzo_rle/initstate
echo lzo-rle >"$ZSWAP/compressor"
expect "zswap to get the kernel's driver" "$(crypto_users lzo-rle-scomp)" -gt 0
unload rust

echo "A killed load waits for the test"
start_load N
kill -KILL $loader
sleep 1
expect "the load to wait" "$(cat /sys/module/lzo_rs/initstate)" = coming
end_test
refused wait $loader
zswap_use lzo-rle
unload rust

echo "A name that is taken costs only that driver"
insmod /modules/lzo_rs_squatter.ko
modprobe lzo_rs
dmesg | grep "lzo_rs: lzo-rle-rs-scomp is not on offer: error -17" >/dev/null
zswap_use lzo
unload rust
