# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# Allocation failures at registration and when a context is made.

SLAB=/sys/kernel/debug/failslab
FAULTS="$SLAB /sys/kernel/debug/fail_page_alloc"

# inject SETTING VALUE
inject() {
	for fault in $FAULTS; do echo "$2" >"$fault/$1"; done
}

# under require|reject FUNCTION: selects allocations by their call stack.
under() {
	sort /proc/kallsyms | grep -A 1 " $2\$" | cut -d ' ' -f 1 | xargs >/tmp/range
	read -r start end </tmp/range
	inject "$1-start" "0x$start"
	inject "$1-end" "0x$end"
}

use_modules rust
inject ignore-gfp-wait N
inject verbose 0
inject stacktrace-depth 32
echo 0 >/sys/kernel/debug/fail_page_alloc/min-order

# fail_each_under FUNCTION: fails its first allocation, then its second, until a load meets no failure.
# The kernel counts the allocations that pass the filters, and fails the one numbered `interval`.
fail_each_under() {
	under require "$1"
	failures=0
	while :; do
		counted=$((counted + failures + 1))
		echo $counted >$SLAB/interval
		echo 1 >$SLAB/times
		# Busybox's insmod would hide the failure, by trying again.
		/usr/bin/insmod "$UPDATES/lzo_rs.ko"
		[ "$(cat $SLAB/times)" = 0 ] || break
		failures=$((failures + 1))
		echo "allocation $failures: under $1: $(dmesg -c | grep 'is not on offer: error -12')"
		expect "the three other drivers" "$(grep -c '^driver.*-rs' /proc/crypto)" = 3
		rmmod lzo_rs
		lacks 'lzo_rs\|-rs' /proc/crypto
		# With an interval of 1, it does not count.
		[ $counted != 1 ] || counted=0
	done
	echo 0 >$SLAB/times
	counted=$((counted - 1))
	rmmod lzo_rs
}

# The sanitizers allocate too, a varying number of times, but not from kmalloc's caches.
for cache in /sys/kernel/slab/kmalloc-*; do echo 1 >"$cache/failslab"; done
echo Y >$SLAB/cache-filter
echo 0 >$SLAB/times
echo 100 >$SLAB/probability
# The crypto core warns, and then waits a minute, if it cannot start a self-test.
under reject crypto_schedule_test
counted=0
fail_each_under do_one_initcall
expect "a descriptor and a job for each of four drivers" $failures = 8
fail_each_under crypto_register_alg
expect "the crypto core's record of each driver" $failures = 4
echo 0 >$SLAB/probability
echo 1 >$SLAB/interval
echo N >$SLAB/cache-filter

# Fail every allocation under the module's code.
modprobe lzo_rs
awk '$4 == "[lzo_rs]" && $2 ~ /[tT]/ && $3 ~ /^_R/ { print $1 }' /proc/kallsyms | sort >/tmp/text
inject require-start "0x$(head -n 1 /tmp/text)"
inject require-end "0x$(tail -n 1 /tmp/text)"
inject times -1
inject probability 100
insmod /modules/lzo_rs_nomem_kunit.ko
refused sh -c "echo Y >$ZSWAP/enabled; echo lzo >$ZSWAP/compressor"
inject probability 0

zswap_use lzo
echo lz4 >"$ZSWAP/compressor"
await rmmod lzo_rs
expect_no_leaks
