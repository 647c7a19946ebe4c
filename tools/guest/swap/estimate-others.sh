# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# The rows lz4 and zstd of `lzo-rs estimate`, against what a real zram device takes.

. /tests/swap/estimate-lib.sh

use_modules c
for file in /data /inputs/*; do
	estimate "$file"
	row=4
	for algorithm in lz4 zstd; do
		echo "$file with $algorithm"
		zram_create $algorithm 8M
		dd if="$file" of=/dev/zram0 bs=1M conv=fsync status=none
		expect_row_of_zram $row 3
		row=$((row + 1))
	done
done
