# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154 # the kernel's command line sets $load
# Loads the module $load, if any, and hibernates. The next boot does the same, but resumes.
# The host reads the probes' output in both logs.

. /tests/lib/calls.sh

# probe_all COUNTER SYMBOL_PATTERN
probe_all() {
	addresses=$(awk -v name="$2" '$3 ~ name && $3 !~ /^__(pfx|cfi)_/ { print $1 }' /proc/kallsyms)
	expect "a symbol for $1" -n "$addresses"
	for address in $addresses; do probe "$1" "0x$address"; done
}

use_modules rust
case $load in
lzo_rs) modprobe lzo_rs ;;
lzo_rs_live) live_on ;;
esac
configured LZO_RUST=y || probe_c
if configured LZO_RUST=y || [ "$load" != nothing ]; then
	case $(uname -r) in
	6.12.*) driver='kernel_specific[0-9]+' ;;
	*) driver='scomp[0-9]+' ;;
	esac
	probe_all rust_encoder "^lzo_rs_lzo1x_1_compress(_safe)?\$|${driver}compress"
	probe_all rust_decoder "^lzo_rs_lzo1x_decompress_safe\$|${driver}decompress"
fi

# If there is an image, this does not return: the first boot goes on below.
cat /sys/block/vda/dev >/sys/power/resume

swap_on /dev/vda
cp /data /tmp/data
expected=$(digest </data)
echo reboot >/sys/power/disk
echo disk >/sys/power/state

expect "the data after resuming" "$(digest </tmp/data)" = "$expected"
echo "resumed"
# The host must not count later calls.
echo 0 >/proc/sys/kernel/tracepoint_printk
if [ "$load" = lzo_rs_live ]; then
	served_by rust "encoder decoder" zram_round_trip lzo
fi
