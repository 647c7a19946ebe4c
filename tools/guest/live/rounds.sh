# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154 # the kernel's command line sets $rounds
# A zram swap that is in use moves to Rust and back, over and over. It needs only busybox.

. /tests/lib/calls.sh

# Reading the files swaps them all out again, so each codec reads the other's pages.
keep_verifying() {
	while [ ! -e /done ]; do
		"$@" /sums | md5sum -sc - || touch /tmp/failed /done
	done
}

use_modules both
zram_create lzo-rle 256M
swap_on /dev/zram0
halves="encoder decoder"
[ -n "$ENCODERS" ] || halves=decoder
count_calls
overfill_memory
keep_verifying cat &
keep_verifying tac &

for round in $(seq "$rounds"); do
	served_by c "$halves" await has_served c 20
	# At level 3, a task that is preempted is most likely in Rust.
	insmod "$UPDATES/lzo_rs.ko" lzo_rle_level=$((1 + round % 3))
	insmod "$UPDATES/lzo_rs_live.ko"
	await_redirection
	served_by rust "$halves" await has_served rust 20
	await grep -qvx 0 "$LEVELS/compress_calls"
	[ "$round" != 1 ] || expect_redirected
	live_off
	# This frees the codec's text: a task that was still in it would crash.
	rmmod lzo_rs
	expect "the files to be intact" ! -e /tmp/failed
done
touch /done
wait
expect "the files to be intact" ! -e /tmp/failed
echo "$rounds rounds by $MEANS; Rust served $(calls rust) calls and the C $(calls c)"
