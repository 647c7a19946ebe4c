# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154 # the kernel's command line sets $mib
# Verified traffic through zram, while the level changes and the live patch comes and goes.

. /tests/lib/calls.sh

# How many pages each level, and then the C, serves in a turn. The C also serves between turns.
RUST_TURN=24576
C_TURN=1024

keep_running() {
	while [ ! -e /tmp/done ]; do
		"$@" >/dev/null || touch /tmp/failed /tmp/done
	done
}

# Counts the decoders' calls, as a page that stays in memory says nothing of a codec.
decoded_mib() {
	echo $(($(calls "$1_decoder") / 256))
}

# turn_of rust|c PAGES
turn_of() {
	until has_served "$1" "$2"; do sleep 3; done
}

use_modules rust
modprobe zram num_devices=3
for device in 0:lzo 1:lzo-rle 2:lzo-rle; do
	echo "${device#*:}" >"/sys/block/zram${device%:*}/comp_algorithm"
	echo 32M >"/sys/block/zram${device%:*}/disksize"
done
swap_on /dev/zram2
count_calls
keep_running traffic --mib 4 --passes 16 device /dev/zram0 &
keep_running traffic --mib 4 --passes 16 device /dev/zram1 &
keep_running traffic --mib 4 --passes 2 memory --page-out &

switches=0
while [ $(($(decoded_mib rust) + $(decoded_mib c))) -lt "$mib" ]; do
	live_on
	# The order turns, so that the patch goes off under every level.
	for step in 0 1 2; do
		set_levels $((1 + (switches + step) % 3)) $((1 + (switches + step + 1) % 3))
		served_by rust "encoder decoder" turn_of rust $RUST_TURN
	done
	live_off
	await rmmod lzo_rs
	served_by c "encoder decoder" turn_of c $C_TURN
	expect "the traffic to be intact" ! -e /tmp/failed
	switches=$((switches + 1))
	echo "Rust decoded $(decoded_mib rust) MiB and the C $(decoded_mib c), in $switches switches"
done
touch /tmp/done
wait
expect "the traffic to be intact" ! -e /tmp/failed
expect "pages to come back from swap" "$(vmstat pswpin)" -gt 1000
expect_no_leaks
