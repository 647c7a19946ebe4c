# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# Concurrent writers through zram and zswap, with CPUs going and coming, then racing sources.

hotplug() {
	while [ ! -e /tmp/done ]; do
		for state in 0 1; do
			for cpu in 1 2 3; do
				echo $state >/sys/devices/system/cpu/cpu$cpu/online
				sleep 0.5
			done
		done
		echo cycle >>/tmp/hotplugs
	done
}

# When a CPU dies, 6.12's scheduler may stop its fair server twice, and warns. So turn those off,
# each from its own CPU, where it is then running.
for cpu in 1 2 3; do
	taskset -c $cpu sh -c "echo 0 >/sys/kernel/debug/sched/fair_server/cpu$cpu/runtime"
done

use_modules rust
swap_on /dev/vda
hotplug &
for algorithm in lzo lzo-rle; do
	zram_create $algorithm 32M
	traffic --threads 4 --mib 8 --passes 12 device /dev/zram0
	expect_zram_compressed
	zswap_use $algorithm
	traffic --threads 4 --mib 8 --passes 6 memory --page-out
done
touch /tmp/done
wait $!
echo "$(($(vmstat zswpin) / 256)) MiB came back from zswap; $(wc -l </tmp/hotplugs) hotplug cycles"
expect "1 GiB in all" $((768 + $(vmstat zswpin) / 256)) -ge 1024
expect_codec rust

for algorithm in lzo lzo-rle; do
	zram_create $algorithm 8M
	traffic --threads 2 --mib 4 racing /dev/zram0
done
expect_no_leaks
