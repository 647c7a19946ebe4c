# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# The parameters that set the levels, and the manual's recipe for recompression.

stored_size() {
	awk '{ print $2 }' "$ZRAM/mm_stat"
}

set_level() {
	echo "$2" >"$LEVELS/$1"
}

# size_at ALGORITHM LZO_LEVEL LZO_RLE_LEVEL
size_at() {
	set_levels "$2" "$3"
	zram_round_trip "$1"
	stored_size
}

use_modules rust
if configured LZO_RUST=y; then
	expect "the level from the command line" "$(cat "$LEVELS/lzo_level")" = 3
	set_level lzo_level 2
	# The module still loads there, for its exports and its crypto drivers.
	insmod "$UPDATES/lzo_rs.ko"
	grep -q lzo-rs-scomp /proc/crypto
else
	refused modprobe lzo_rs lzo_level=4
	mkdir -p /etc/modprobe.d
	echo "options lzo_rs lzo_rle_level=1" >/etc/modprobe.d/lzo-rs-lzo-rle.conf
	modprobe lzo_rs
	expect_status "levels: lzo 2, lzo-rle 1"
	set_level lzo_rle_level 2
fi
for value in 0 4 -1 258 fast "" "1 2"; do
	refused set_level lzo_level "$value"
	refused set_level lzo_rle_level "$value"
done
expect_status "levels: lzo 2, lzo-rle 2"

# Each parameter sets its own format, while the other goes the opposite way.
for algorithm in lzo lzo-rle; do
	previous=$(stat -c %s /data)
	for level in 1 2 3; do
		case $algorithm in
		lzo) size=$(size_at lzo $level $((4 - level))) ;;
		*) size=$(size_at lzo-rle $((4 - level)) $level) ;;
		esac
		expect "$algorithm to be smaller at level $level" "$size" -lt "$previous"
		previous=$size
	done
done
expect_zram_on_rust

# The manual warns that zram's own level is ignored or refused.
if [ -e "$ZRAM/algorithm_params" ]; then
	usual=$(size_at lzo-rle 2 2)
	echo 1 >"$ZRAM/reset"
	echo lzo-rle >"$ZRAM/comp_algorithm"
	echo "algo=lzo-rle level=3" >"$ZRAM/algorithm_params"
	if echo 8M 2>/dev/null >"$ZRAM/disksize"; then
		zram_store
		expect "zram's level to change nothing" "$(stored_size)" = "$usual"
	fi
fi

configured ZRAM_MULTI_COMP=y || exit 0
echo 1 >"$ZRAM/reset"
set_levels 3 1
echo lzo-rle >"$ZRAM/comp_algorithm"
echo "algo=lzo priority=1" >"$ZRAM/recomp_algorithm"
echo 8M >"$ZRAM/disksize"
zram_store
fast=$(stored_size)
echo all >"$ZRAM/idle"
echo type=idle >"$ZRAM/recompress"
expect "recompression to save a tenth" "$(stored_size)" -lt $((fast * 9 / 10))
zram_verify
echo "recompressed $fast bytes to $(stored_size)"
