# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# jffs2 on flash in RAM, both ways.

use_modules c
modprobe mtdram total_size=16384
both_ways jffs2 "mount -t jffs2 -o compr=lzo mtd0 /mnt" write_compressed expect_codec
