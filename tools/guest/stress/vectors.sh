# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# Decodes in each context, while a process checks that its vector registers survive.

. /tests/lib/calls.sh
CONTEXTS=/sys/module/lzo_rs_contexts/parameters

# decode_in PARAMETER...: sets $decoded, and $loans to how often the kernel lent the registers.
decode_in() {
	loans=$(calls loan)
	insmod /modules/lzo_rs_contexts.ko "$@"
	decoded=0
	while [ "$decoded" -lt 100 ]; do
		traffic --passes 50 registers $CONTEXTS/now
		decoded=$(cat $CONTEXTS/decoded)
	done
	expect "the right data" "$(cat $CONTEXTS/wrong)" = 0
	rmmod lzo_rs_contexts
	loans=$(($(calls loan) - loans))
	say "$*: $decoded blocks, $loans loans"
}

use_modules rust
configured LZO_RUST=y || modprobe -a lzo_compress lzo_decompress
expect_codec rust
probe loan kernel_fpu_end

for context in task softirq hardirq; do
	decode_in $context=1
	expect "the planned loop to run in a $context" $loans -ge "$decoded"
done
decode_in task=1 softirq=1 hardirq=1
decode_in fpu_in_use=1
expect "no loan but the test's own" $loans = "$decoded"

insmod /modules/lzo_rs_contexts.ko vandal=1
refused traffic registers $CONTEXTS/now
