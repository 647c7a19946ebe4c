# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154,SC3028 # the command line sets $loads, and busybox has $RANDOM
# A load that is killed at a random moment leaves a working module or none.

tested_drivers() {
	grep -A 5 '^driver.*-rs' /proc/crypto | grep -c 'selftest *: passed' || true
}

use_modules rust
module=$UPDATES/lzo_rs.ko
/usr/bin/insmod "$module"
drivers=$(tested_drivers)
rmmod lzo_rs

# The delay hunts for the time that a load takes: it grows after one that was killed too early.
microseconds=20000 killed_but_loaded=0 killed_and_absent=0
for load in $(seq "$loads"); do
	/usr/bin/insmod "$module" 2>/dev/null &
	usleep $((microseconds / 2 + RANDOM * microseconds / 32768))
	kill "-$([ $((load % 2)) = 0 ] && echo KILL || echo TERM)" $! 2>/dev/null || true
	if wait $! 2>/dev/null; then
		microseconds=$((microseconds * 7 / 8))
	elif [ -e /sys/module/lzo_rs ]; then
		killed_but_loaded=$((killed_but_loaded + 1))
	else
		killed_and_absent=$((killed_and_absent + 1))
		microseconds=$((microseconds * 9 / 8))
	fi
	if [ -e /sys/module/lzo_rs ]; then
		expect "every driver to have passed" "$(tested_drivers)" = "$drivers"
		await rmmod lzo_rs
	fi
	lacks 'lzo_rs\|-rs' /proc/crypto
done
expect "many kills to fall within a load" $killed_but_loaded -gt $((loads / 10))
modprobe lzo_rs
zswap_use lzo-rle
echo "$loads loads: $killed_but_loaded killed and working, $killed_and_absent killed and gone"
