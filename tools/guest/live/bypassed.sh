# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# Each way in which ftrace or a kprobe can leave calls to the C fails the load, or shows.

. /tests/lib/calls.sh

KPROBES=/sys/kernel/debug/kprobes/enabled
FTRACE=/proc/sys/kernel/ftrace_enabled

# expect_failed_load SWITCH CAUSE
expect_failed_load() {
	echo 0 >"$1"
	refused modprobe lzo_rs_live
	dmesg | grep "lzo_rs_live: the C still serves.*$2" >/dev/null
	expect "the module to be gone" ! -e /sys/module/lzo_rs_live
	verify
	echo 1 >"$1"
}

use_modules rust
# Debian's later zram has no LZO.
if configured 'SQUASHFS=[ym]'; then
	load_disk_drivers
	modprobe squashfs
	mount -t squashfs -o ro /dev/vda /mnt
	verify() { echo 3 >/proc/sys/vm/drop_caches && cmp /mnt/data /data; }
else
	zram_round_trip lzo-rle
	verify() { zram_verify; }
fi
modprobe lzo_rs
refused insmod "$UPDATES/lzo_rs_live.ko" redirected=x
count_calls

if [ "$MEANS" = kprobe ]; then
	expect_failed_load $KPROBES kprobes/enabled
	live_on
	echo 0 >$KPROBES
	expect_directions "C (redirection bypassed)"
	refused sh /tests/status.sh --check
	echo 1 >$KPROBES
	served_by rust decoder verify
	sh /tests/status.sh --check
	exit
fi

expect_failed_load $FTRACE ftrace_enabled
live_on
refused sh -c "echo 0 >$FTRACE"
served_by rust decoder verify
sh /tests/status.sh --check

echo "Once ftrace has shut itself down, its hook cannot be taken out"
insmod /modules/lzo_rs_kill_ftrace.ko
rmmod lzo_rs_live &
await sh -c "dmesg | grep 'this module stays until the next boot'"
expect "the module to stay" "$(cat /sys/module/lzo_rs_live/initstate)" = going
refused rmmod lzo_rs
verify
