# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154 # the kernel's command line sets $round
# What the tests on a Debian system share. /recipes has the commands of the manual.

. /tests/lib/calls.sh

export DEBIAN_FRONTEND=noninteractive LZO_RS_CORE_CACHE=/root/core

# recipe NAME: runs it as the manual has it.
recipe() {
	sh -e "/recipes/$1"
}

# says TEXT COMMAND...
says() {
	text=$1
	shift
	"$@" 2>&1 | tee /tmp/said
	grep -qF "$text" /tmp/said || fail "expected '$text' above"
}

# Adds a compressed file to the root filesystem, and verifies those of all earlier boots.
use_root_filesystem() {
	expect "a btrfs root with LZO" -n "$(findmnt -n -t btrfs -O compress=lzo /)"
	cp --reflink=never /data "/root/data-$round"
	sync
	echo 3 >/proc/sys/vm/drop_caches
	for earlier in $(seq "$round"); do cmp /data "/root/data-$earlier"; done
}

pages_swapped_in() {
	awk '$1 ~ /^[pz]swpin$/ { sum += $2 } END { print sum }' /proc/vmstat
}

# through_swap GATE: reads /data into memory, and has that paged out (madvise, MADV_PAGEOUT).
# Once the file GATE has ended, it compares the two.
through_swap() {
	GATE=$1 perl -0777 -ne 'syscall(28, unpack("Q", pack("p", $_)) & ~4095, length, 21) == 0 or die $!;
		open GATE, $ENV{GATE} or die $!; <GATE>; print' /data | cmp /data
}

swap_holds_data() {
	[ "$(awk 'NR > 1 { sum += $4 } END { print sum }' /proc/swaps)" -gt 2000 ]
}

hold_in_swap() {
	rm -f /run/gate
	mkfifo /run/gate
	through_swap /run/gate &
	holder=$!
	sleep infinity >/run/gate &
	keeper=$!
	await swap_holds_data
}

verify_held() {
	kill "$keeper"
	wait "$holder"
}

use_swap() {
	before=$(pages_swapped_in)
	through_swap /dev/null
	expect "pages to come back from swap" $(($(pages_swapped_in) - before)) -gt 100
}
