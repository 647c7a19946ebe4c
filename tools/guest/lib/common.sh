# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# What the guest tests share. /data is real data, and /config the kernel's configuration.

ZRAM=/sys/block/zram0
ZSWAP=/sys/module/zswap/parameters
LEVELS=/sys/module/lzo_rs/parameters
# Only a built-in codec has counters so early.
CALLS_AT_START=$([ -e /sys/module/lzo_rs/initstate ] || cat $LEVELS/decompress_calls 2>/dev/null) || true
UPDATES=/lib/modules/$(uname -r)/updates

fail() {
	echo "error: $*"
	exit 1
}

# expect WHAT TEST_EXPRESSION...
expect() {
	what=$1
	shift
	test "$@" || fail "expected $what: $*"
}

refused() {
	if "$@" 2>/dev/null; then
		fail "this should have failed: $*"
	elif [ $? = 127 ]; then
		fail "this did not run: $*"
	fi
}

# lacks PATTERN FILE...: unlike `refused grep`, it fails when grep does.
lacks() {
	if grep -e "$@"; then fail "did not expect '$1'"; else expect "grep to work" $? = 1; fi
}

# For what the kernel finishes in the background. The livepatch core tries a transition once a second.
await() {
	for _ in $(seq 1200); do
		if "$@" 2>/dev/null; then return; fi
		sleep 0.1
	done
	"$@"
}

configured() {
	grep -qx "CONFIG_$1" /config
}

digest() {
	# Two failures must not compare equal.
	md5sum | cut -d ' ' -f 1 || cat /proc/sys/kernel/random/uuid
}

# use_modules c|rust|both: chooses what modprobe sees.
#   c     the kernel's own modules
#   both  those after `make install`
#   rust  those, with the stand-ins in place of every C LZO module
use_modules() {
	for module in lzo lzo_rle lzo_compress lzo_decompress lzo_rs; do
		[ ! -d /sys/module/$module/holders ] || rmmod $module
	done
	ln -sfn "/modules/$1/lib/modules" /lib/modules
}

# Names the code behind lzo1x_decompress_safe() or lzo1x_1_compress(): rust or c.
# serving decompress|compress
serving() {
	if [ -e "/sys/module/lzo_rs/holders/lzo_$1" ]; then
		echo rust
	elif [ -n "$CALLS_AT_START" ] && [ ! -e "/sys/module/lzo_$1" ]; then
		touch /tmp/built-in-claimed
		echo rust
	else
		echo c
	fi
}

# After a test that took built-in Rust for its codec: that codec has counted the test's calls.
expect_claims_to_hold() {
	[ ! -e /tmp/built-in-claimed ] ||
		expect "the built-in Rust to have served" "$(cat $LEVELS/decompress_calls)" -gt "$CALLS_AT_START"
}

# expect_codec rust|c: that this codec alone serves the direct callers.
expect_codec() {
	for direction in decompress compress; do
		if grep -qw "lzo1x_\(1_\)\?$direction\(_safe\)\?" /proc/kallsyms; then
			expect "the codec to $direction with" "$(serving $direction)" = "$1"
		fi
	done
	grep -q 'lzo1x_decompress_safe' /proc/kallsyms || fail "no decoder is loaded"
	[ "$1" = c ] || lacks 'lzo1x_1_do_compress\|lzogeneric1x' /proc/kallsyms
}

# expect_status TEXT: that `make status` says so, however it spaces and breaks its lines.
expect_status() {
	said=$(sh /tests/status.sh)
	case $(echo "$said" | tr -s ' \n' '  ') in
	*"$1"*) ;;
	*) fail "expected '$1' in: $said" ;;
	esac
}

# expect_directions WRITES [READS]: as `make status` labels them.
expect_directions() {
	expect_status "Compression $1 Decompression ${2:-$1} Crypto"
}

# As expect_codec, and `make status` agrees.
expect_zram_on_rust() {
	expect_codec rust
	if configured LZO_RUST=y; then
		expect_status ": Rust (built in)"
	elif configured ZRAM_BACKEND_LZO=y; then
		expect_status ": Rust (stand-in)"
	else
		expect_status ": Rust (crypto API)"
	fi
}

# Nothing loads it for the crypto API, and the tree `rust` has no other driver.
load_rust_drivers() {
	[ ! -e "$UPDATES/lzo_compress.ko" ] || modprobe lzo_rs
}

# Marks lines for the host to show to the user.
say() {
	echo "$1" | sed 's/^/>> /'
}

# How many transforms use a crypto driver.
crypto_users() {
	awk -v driver="$1" '$1 == "driver" { found = $3 == driver }
		found && $1 == "refcnt" { users = $3 - 1 } END { print users + 0 }' /proc/crypto
}

# expect_ubifs_on rust|c: it takes its transform from the crypto API as it loads.
expect_ubifs_on() {
	in_tree=$(($(crypto_users lzo-generic) + $(crypto_users lzo-scomp) > 0))
	ours=$(($(crypto_users lzo-rs) + $(crypto_users lzo-rs-scomp) > 0))
	if configured LZO_RUST=y; then
		expect "the in-tree driver alone" $in_tree,$ours = 1,0
		expect_codec rust
	elif [ "$1" = c ]; then
		expect "the C alone" $in_tree,$ours = 1,0
	else
		expect "Rust alone" $in_tree,$ours = 0,1
	fi
}

# set_levels LZO LZO_RLE
set_levels() {
	echo "$1" >$LEVELS/lzo_level
	echo "$2" >$LEVELS/lzo_rle_level
}

# zram_create ALGORITHM SIZE
zram_create() {
	load_rust_drivers
	[ -e $ZRAM ] || modprobe zram
	echo 1 >$ZRAM/reset
	echo "$1" >$ZRAM/comp_algorithm
	echo "$2" >$ZRAM/disksize
	grep -qF "[$1]" $ZRAM/comp_algorithm
}

zram_store() {
	dd if=/data of=/dev/zram0 bs=1M conv=fsync status=none
}

# Reads past the page cache.
zram_verify() {
	echo 3 >/proc/sys/vm/drop_caches
	expect "the data back" \
		"$(head -c "$(stat -c %s /data)" /dev/zram0 | digest)" = "$(digest </data)"
}

# zram_round_trip ALGORITHM
zram_round_trip() {
	zram_create "$1" $(($(stat -c %s /data) + 4096))
	zram_store
	zram_verify
}

expect_zram_compressed() {
	read -r original compressed _ <$ZRAM/mm_stat
	expect "zram to hold compressed pages" "$compressed" -lt $((original * 3 / 4))
}

vmstat() {
	awk -v name="$1" '$1 == name { print $2 }' /proc/vmstat
}

# How many unaligned accesses of its own a 32-bit Arm kernel has had to emulate.
alignment_traps() {
	! configured ARM=y || awk '$1 == "System:" { print $2 }' /proc/cpu/alignment
}

swap_on() {
	mkswap "$1" >/dev/null
	swapon "$1"
}

# overfill_memory [COMMAND]: writes more files than fit in memory, and their digests to /sums.
# Before each, it gives the command the file's number.
overfill_memory() {
	files=$(awk -v size="$(stat -c %s /data)" \
		'$1 == "MemAvailable:" { print int($2 * 1024 * 1.3 / size) }' /proc/meminfo)
	for number in $(seq "$files"); do
		"${1:-true}" "$number"
		# The prefix shifts the data, so that no two pages are alike.
		sum=$({ seq "$number" && cat /data; } | tee "/tmp/file$number" | digest)
		echo "$sum  /tmp/file$number"
	done >/sums
}

zswap_use() {
	echo "$1" >$ZSWAP/compressor
	echo Y >$ZSWAP/enabled
	expect "zswap to use Rust" "$(crypto_users "$1-rs-scomp")" -gt 0
	expect "zswap not to use the C" "$(crypto_users "$1-scomp")" = 0
}

# both_ways MODULE MOUNT WRITE EXPECT: each codec writes a filesystem, and the other reads it.
# The commands mount /mnt, put /data there, and check which codec serves.
# A kernel that has only Rust reads back its own.
both_ways() {
	codecs="c rust c"
	if configured LZO_RUST=y; then codecs="rust rust"; fi
	for codec in $codecs; do
		use_modules "$codec"
		load_rust_drivers
		modprobe "$1"
		$2
		$4 "$codec"
		if [ -n "${writer:-}" ]; then
			expect "$codec to read what $writer wrote" \
				"$(digest </mnt/data)" = "$(digest </data)"
			echo "$1: $codec reads what $writer wrote"
			rm /mnt/data
			sync
		fi
		[ "${writer:-}" = rust ] || $3
		umount /mnt
		rmmod "$1"
		writer=$codec
	done
	writer=
}

# Copies /data to /mnt, and checks that it takes less room there.
write_compressed() {
	before=$(df -k /mnt | awk 'END { print $3 }')
	cp /data /mnt/data
	sync
	used=$(($(df -k /mnt | awk 'END { print $3 }') - before))
	expect "the file to be compressed" $used -lt $(($(stat -c %s /data) * 4 / 5 / 1024))
}

# A distribution has them as modules.
load_disk_drivers() {
	for driver in pci mmio blk; do
		! configured "VIRTIO_$(echo $driver | tr '[:lower:]' '[:upper:]')=m" || modprobe virtio_$driver
	done
}

load_in_tree_algorithms() {
	configured CRYPTO_LZO=y || modprobe -a lzo lzo_rle
}

# kmemleak reports only objects that are 5 seconds old, and unchanged since its last scan.
expect_no_leaks() {
	sleep 5
	echo scan >/sys/kernel/debug/kmemleak
	echo scan >/sys/kernel/debug/kmemleak
	cat /sys/kernel/debug/kmemleak >/tmp/leaks
	cat /tmp/leaks
	expect "no leaks" ! -s /tmp/leaks
}
