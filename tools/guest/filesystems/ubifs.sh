# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# UBIFS on flash in RAM, both ways.

use_modules c
modprobe mtdram total_size=16384
modprobe ubi mtd=0
ubimkvol /dev/ubi0 --name test --maxavsize >/dev/null
both_ways ubifs "mount -t ubifs -o compr=lzo ubi0:test /mnt" write_compressed expect_ubifs_on
