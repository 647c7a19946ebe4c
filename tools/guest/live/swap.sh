# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154 # the kernel's command line sets $switches
# zram as swap under pressure, while the live patch and the codec come and go.

. /tests/lib/calls.sh

pressure() {
	while [ ! -e /tmp/done ]; do
		traffic --threads 2 --mib "$mib" memory >/dev/null || touch /tmp/failed /tmp/done
	done
}

use_modules rust
# Two devices of one priority take turns, so both formats are in use.
modprobe zram num_devices=2
for number in 0 1; do
	[ $number = 0 ] && algorithm=lzo-rle || algorithm=lzo
	echo "$algorithm" >/sys/block/zram$number/comp_algorithm
	echo 256M >/sys/block/zram$number/disksize
	mkswap /dev/zram$number >/dev/null
	/usr/bin/swapon -p 1 /dev/zram$number
done
count_calls
mib=$(awk '$1 == "MemAvailable:" { print int($2 / 1024 * 0.62) }' /proc/meminfo)
pressure &

served_by c "encoder decoder" await has_served c 100
expect_directions "C (built in)"
for switch in $(seq "$switches"); do
	live_on
	served_by rust "encoder decoder" await has_served rust 100
	[ "$switch" != 1 ] || expect_status "zram0 lzo-rle: Rust (live patch) zram1 lzo: Rust"
	refused rmmod lzo_rs_live
	live_off
	# This frees the codec's text: a task that was still in it would crash.
	await rmmod lzo_rs
	served_by c "encoder decoder" await has_served c 100
	expect "the traffic to be intact" ! -e /tmp/failed
done
touch /tmp/done
wait $!
expect "the traffic to be intact" ! -e /tmp/failed
echo "$switches switches each way; Rust served $(calls rust) calls and the C $(calls c)"
