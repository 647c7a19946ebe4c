# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# A load that fails, and life beside the live patches of the kernel's own selftests.

. /tests/lib/calls.sh

expect_zram_on() {
	served_by "$1" "encoder decoder" zram_round_trip lzo-rle
}

other_patch_works() {
	grep -q 'this has been live patched' /proc/cmdline
}

use_modules rust
head -c 200000 /data >/tmp/data
cp /tmp/data /data
count_calls
modprobe lzo_rs
patch=$(find /lib/modules/ -name lzo_rs_live.ko)

# A task that stays in a patched function keeps that patch in transition.
insmod /modules/test_klp_callbacks_busy.ko block_transition=Y
insmod /modules/test_klp_callbacks_demo.ko
refused insmod "$patch"
dmesg | grep 'lzo_rs_live: the C still serves.*in transition' >/dev/null
expect_zram_on c
rmmod test_klp_callbacks_busy
await_patch test_klp_callbacks_demo

insmod /modules/test_klp_livepatch.ko
await_patch test_klp_livepatch
insmod "$patch"
await_patch lzo_rs_live
expect_zram_on rust
other_patch_works
expect "the taint flag K" $(($(cat /proc/sys/kernel/tainted) >> 15 & 1)) = 1
live_off
other_patch_works

live_on
insmod /modules/test_klp_atomic_replace.ko replace=1
await test ! -e "$LIVE"
expect_zram_on c
expect_directions "C (redirection bypassed)"
await rmmod lzo_rs_live
live_on
expect_zram_on rust
grep -q 'this has been live patched' /proc/meminfo
