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

counted() {
	cat "$LEVELS/decompress_calls" 2>/dev/null || echo 0
}

# expect_reads_by rust|c HOW
expect_reads_by() {
	count=$(counted) least=1000
	! configured ARM64_16K_PAGES=y || least=250
	served_by "$1" decoder verify
	expect "$1 to decode the pages that come back" "$decoded" -gt $least
	[ "$1" = c ] || expect "the module to count the same" $(($(counted) - count)) = "$decoded"
	echo "$caller: $1 decoded $decoded pages, $2"
}

# file_round_trip NAME: adds a file to btrfs, and reads them all.
file_round_trip() {
	head -c 500000 /data >"/mnt/$1"
	sync
	echo 3 >/proc/sys/vm/drop_caches
	for file in /mnt/*; do head -c 500000 /data | cmp - "$file"; done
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

# The C stores pages and files, two insmods follow, and each codec reads what the other wrote.
through_the_redirection() {
	start "$@"
	mount -t btrfs -o compress-force=lzo /dev/vdb /mnt
	served_by c "encoder decoder" file_round_trip before
	served_by c encoder fill
	expect_status "$1 $2: C (built in)"
	insmod "$UPDATES/lzo_rs.ko"
	insmod "$UPDATES/lzo_rs_live.ko"
	await_redirection
	expect_redirected
	expect_status "$1 $2: $(redirected_label)"
	served_by rust "encoder decoder" file_round_trip during
	expect_reads_by rust "through the $MEANS"
	served_by rust encoder fill
	live_off
	await rmmod lzo_rs
	served_by c "encoder decoder" file_round_trip after
	expect_reads_by c "after going back"
	umount /mnt
	stop
}

# zswap lets go of an earlier driver in the background.
shows_our_driver() (expect_status "$1 $2: Rust (crypto API)")

through_the_crypto_api() {
	modprobe lzo_rs
	start "$@"
	served_by rust encoder fill
	await shows_our_driver "$@"
	expect_reads_by rust "through the crypto API"
	stop
}

use_modules rust
load_disk_drivers
modprobe -a btrfs zram
mount -t cgroup2 cgroup /sys/fs/cgroup
echo +memory >/sys/fs/cgroup/cgroup.subtree_control
mkdir $GROUP
# The compressed pages count too, where zswap holds them.
echo 12M >$GROUP/memory.max
count_calls
traps=$(alignment_traps)

has_zram=false
! grep -q lzo-rle "$ZRAM/comp_algorithm" || has_zram=true
if $has_zram; then through_the_redirection zram0 lzo-rle; else through_the_redirection zswap lzo; fi
! $has_zram || through_the_crypto_api zram0 lzo-rle
through_the_crypto_api zswap lzo-rle
expect "no alignment trap" "$(alignment_traps)" = "$traps"
