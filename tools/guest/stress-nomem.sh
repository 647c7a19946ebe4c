# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# Allocation failures at registration and when a context is made.

FAULTS="/sys/kernel/debug/failslab /sys/kernel/debug/fail_page_alloc"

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

# Fail each allocation under the module's init in turn. The sanitizers add many of their own.
under require do_one_initcall
# The crypto core warns, and then waits a minute, if it cannot start a self-test.
under reject crypto_schedule_test
module=$(find /lib/modules/ -name lzo_rs.ko)
# Theirs vary from load to load, so one sweep can step over an allocation of ours.
for sweep in 1 2 3 4 5; do
	failures=0
	for nth in $(seq 60); do
		# Busybox's insmod would hide the failure, by trying again.
		load="echo $nth >/proc/self/fail-nth; exec /usr/bin/insmod $module"
		if sh -c "$load" 2>/tmp/error; then
			rmmod lzo_rs
		else
			failures=$((failures + 1))
			echo "allocation $nth: sweep $sweep: $(cat /tmp/error)"
		fi
		refused grep -q 'lzo_rs\|-rs' /proc/crypto
	done
	if [ $failures -ge 8 ]; then break; fi
done
expect "both allocations of each of four registrations to fail" "$failures" -ge 8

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
retry rmmod lzo_rs
expect_no_leaks
