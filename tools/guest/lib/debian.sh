# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154 # the kernel's command line sets $round
# What the tests on a Debian system share. /recipes has the commands of the manual.

. /tests/lib/calls.sh

MODULES=/lib/modules/$(uname -r)

# recipe NAME: runs it as the manual has it, and keeps its output in /tmp/said.
recipe() {
	status=0
	sh -e "/recipes/$1" >/tmp/said 2>&1 || status=$?
	cat /tmp/said
	return $status
}

expect_said() {
	grep -qF "$1" /tmp/said || fail "expected '$1' above"
}

# Runs the command that the last recipe gave for the initramfs.
follow_advice() {
	expect_said "holds the previous LZO modules"
	sh -ec "$(tail -n 1 /tmp/said)"
}

list_modules() {
	(cd "$MODULES" && find . | sort && find . -type f -exec md5sum {} + | sort)
}

expect_modules_as_in() {
	list_modules | diff "$1" - || fail "the modules have changed"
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
	[ "$(awk '/zram0/ { print $4 }' /proc/swaps)" -gt 2000 ]
}

hold_in_swap() {
	mkfifo /run/gate
	through_swap /run/gate &
	holder=$!
	sleep infinity >/run/gate &
	keeper=$!
	retry swap_holds_data
}

verify_held() {
	kill "$keeper"
	wait "$holder"
}

use_swap() {
	expect "swap on zram" "$(swapon --noheadings --show=NAME)" = /dev/zram0
	before=$(pages_swapped_in)
	through_swap /dev/null
	expect "pages to come back from swap" $(($(pages_swapped_in) - before)) -gt 100
}

# With the stand-ins, there is no C to count the calls of.
count_calls_of() {
	if configured LZO_COMPRESS=y; then
		count_calls
	elif [ "$1" = c ]; then
		expect_codec c
		# At the entry: to probe past it, the kernel decodes beyond the end of the module.
		for function in $ENCODERS; do probe c_encoder "lzo_compress:$function"; done
		probe c_decoder lzo_decompress:lzo1x_decompress_safe
	else
		expect_codec rust
		for function in $ENCODERS; do probe rust_encoder "lzo_rs:lzo_rs_$function"; done
		probe rust_decoder lzo_rs:lzo_rs_lzo1x_decompress_safe
	fi
}

# expect_system_on rust|c LABEL: by counting calls, and by `make status`.
expect_system_on() {
	count_calls_of "$1"
	served_by "$1" "encoder decoder" use_root_filesystem
	served_by "$1" "encoder decoder" use_swap
	make --silent status | tr -s ' ' | tee /tmp/said
	expect_said "zram0 $2 $2"
	expect_said "btrfs $2 $2"
}
