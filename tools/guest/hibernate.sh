# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# Hibernates, and on the next boot resumes. The host reads the probes' output in both logs.

# probe NAME SYMBOL_PATTERN
probe() {
	addresses=$(awk -v name="$2" '$3 ~ name && $3 !~ /^__(pfx|cfi)_/ { print $1 }' /proc/kallsyms)
	expect "a symbol for $1" -n "$addresses"
	for address in $addresses; do
		count=$((${count:-0} + 1))
		echo "p:$1_$count 0x$address" >>/sys/kernel/tracing/kprobe_events
	done
}

mount -t tracefs tracing /sys/kernel/tracing
if ! configured LZO_RUST=y; then
	use_modules rust
	modprobe lzo_rs
	probe c_codec '^lzo(rle)?1x_.*_safe$'
fi
probe rust_encoder 'lzo_rs_core6encode3run'
probe rust_decoder '^lzo_rs_lzo1x_decompress_safe$|decompress_callback|kernel_specific10decompress'
echo 1 >/sys/kernel/tracing/events/kprobes/enable

# If there is an image, this does not return: the first boot goes on below.
cat /sys/block/vda/dev >/sys/power/resume

swap_on /dev/vda
cp /data /tmp/data
expected=$(digest </data)
echo reboot >/sys/power/disk
echo disk >/sys/power/state

expect "the data after resuming" "$(digest </tmp/data)" = "$expected"
echo "resumed"
