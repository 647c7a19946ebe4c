# shellcheck shell=sh
# zram as swap for more files than fit in memory, at every level. It needs only busybox.

use_modules rust
traps=$(alignment_traps)
files=$(awk -v size="$(stat -c %s /data)" \
	'$1 == "MemAvailable:" { print int($2 * 1024 * 1.3 / size) }' /proc/meminfo)
for algorithm in lzo lzo-rle; do
	zram_create $algorithm 256M
	swap_on /dev/zram0
	before=$(vmstat pswpin)
	for number in $(seq "$files"); do
		for parameter in /sys/module/lzo_rs/parameters/*; do
			echo $((1 + number % 3)) >"$parameter"
		done
		# The prefix shifts the data, so that no two pages are alike.
		sum=$({ seq "$number" && cat /data; } | tee "/tmp/file$number" | digest)
		echo "$sum  /tmp/file$number"
	done >/sums
	md5sum -sc /sums
	pages=$(($(vmstat pswpin) - before))
	echo "$pages pages came back from swap"
	expect "pages to come back from swap" $pages -gt 2000
	expect_caller_on zram0 rust
	rm /tmp/file*
	swapoff /dev/zram0
done

expect "no alignment trap" "$(alignment_traps)" = "$traps"
if configured ARM=y; then
	insmod /modules/misaligned.ko
	expect "a trap to be counted" "$(alignment_traps)" -gt "$traps"
fi
