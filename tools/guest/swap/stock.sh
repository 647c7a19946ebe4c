# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154 # served_by sets the counts
# A distribution's own kernel swaps under pressure, by each way to Rust that it has.

. /tests/lib/calls.sh

GROUP=/sys/fs/cgroup/squeezed

# Runs a command under a limit of memory, so that it must swap.
squeezed() {
	sh -c "echo \$\$ >$GROUP/cgroup.procs; $1"
}

fill() {
	squeezed "for n in 1 2 3 4 5 6; do { seq \$n; cat /data; } | tee /tmp/file\$n | md5sum |
		sed \"s|-|/tmp/file\$n|\"; done >/sums"
}

verify() {
	squeezed "md5sum -sc /sums"
}

# expect_reads_by rust|c HOW
expect_reads_by() {
	served_by "$1" decoder verify
	expect "$1 to decode the pages that come back" "$decoded" -gt 1000
	echo "$caller: $1 decoded $decoded pages, $2"
}

# start CALLER ALGORITHM
start() {
	caller=$1
	if [ "$1" = zram0 ]; then
		zram_create "$2" 64M
		swap_on /dev/zram0
	else
		echo "$2" >"$ZSWAP/compressor"
		echo Y >"$ZSWAP/enabled"
		swap_on /dev/vda
	fi
}

stop() {
	rm /tmp/file*
	swapoff "$(awk 'NR == 2 { print $1 }' /proc/swaps)"
	echo 1 >"$ZRAM/reset"
	echo N >"$ZSWAP/enabled"
}

# The C stores the pages, two insmods follow, and each codec reads what the other wrote.
through_the_live_patch() {
	start "$@"
	served_by c encoder fill
	expect_status "$1 C (built in) C (built in) Next: modprobe lzo_rs_live"
	insmod "$UPDATES"/lzo_rs.ko*
	insmod "$UPDATES"/lzo_rs_live.ko*
	await_patch lzo_rs_live
	expect_status "$1 Rust (live patch) Rust (live patch)"
	expect_reads_by rust "through the live patch"
	served_by rust encoder fill
	live_off
	await rmmod lzo_rs
	expect_reads_by c "after going back"
	stop
}

through_the_crypto_api() {
	modprobe lzo_rs
	start "$@"
	served_by rust encoder fill
	expect_status "$1 Rust (crypto API) Rust (crypto API)"
	expect_reads_by rust "through the crypto API"
	stop
}

use_modules rust
load_disk_drivers
modprobe zram
mount -t cgroup2 cgroup /sys/fs/cgroup
echo +memory >/sys/fs/cgroup/cgroup.subtree_control
mkdir $GROUP
# The compressed pages count too, where zswap holds them.
echo 12M >$GROUP/memory.max
count_calls
traps=$(alignment_traps)

has_zram=false
! grep -q lzo-rle "$ZRAM/comp_algorithm" || has_zram=true
if configured LIVEPATCH=y; then
	if $has_zram; then through_the_live_patch zram0 lzo-rle; else through_the_live_patch zswap lzo; fi
fi
! $has_zram || through_the_crypto_api zram0 lzo-rle
through_the_crypto_api zswap lzo-rle
expect "no alignment trap" "$(alignment_traps)" = "$traps"
