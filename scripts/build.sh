#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Builds the modules for the kernel in $KDIR.
set -eu
. scripts/common.sh
. scripts/preflight.sh
. scripts/kbuild.sh
. scripts/callers.sh

# With MODVERSIONS, zram.ko would refuse a stand-in whose CRCs differ from the C's.
check_crcs() {
	differing=$(awk 'NR == FNR { crc[$2] = $1; next }
		$2 ~ /^lzo(rle)?1x_/ && $2 in crc && crc[$2] != $1 { printf " %s", $2 }' \
		"$KDIR/Module.symvers" Module.symvers)
	[ -n "$differing" ] || return 0
	rm -f lzo_compress.ko lzo_decompress.ko
	fail "the stand-ins' symbol versions differ from the kernel's for$differing" \
		"build with the kernel's own compiler, or use 'make in-tree KSRC=...'"
}

locate_kernel
preflight
built_for_this_kernel || sh scripts/clean.sh
rm -f .built-for
renaming=
[ "$(config LZO_RUST)" != y ] || renaming="CFLAGS_MODULE=-include $PWD/lzo_rs/beside_builtin.h"
kbuild ${renaming:+"$renaming"} modules
check_crcs
kernel_identity >.built-for
report_callers
report_shortest_way
