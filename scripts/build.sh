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

# Prints what the modules import, and neither they nor the kernel export.
missing_symbols() {
	nm="nm"
	! have llvm-nm || nm=llvm-nm
	xargs $nm <modules.order 2>/dev/null | awk 'NR == FNR { exported[$2]; next }
		$1 == "U" { imported[$2] } NF == 3 { exported[$3] }
		END { for (name in imported) if (!(name in exported)) print name }' \
		"$KDIR/Module.symvers" - | grep -vx __this_module | sort | paste -sd ' '
}

# modpost names only the first ten, and not the cause.
check_trimmed_symbols() {
	[ "$(config TRIM_UNUSED_KSYMS)" = y ] && [ -s "$KDIR/Module.symvers" ] &&
		[ -f modules.order ] || return 0
	missing=$(missing_symbols)
	[ -n "$missing" ] || return 0
	rm -f ./*.ko
	fail "CONFIG_TRIM_UNUSED_KSYMS has removed symbols that the modules need: $missing" \
		"rebuild the kernel without it, or with these in the file CONFIG_UNUSED_KSYMS_WHITELIST"
}

preflight
built_for_this_kernel || sh scripts/clean.sh
rm -f .built-for
renaming=
[ "$(config LZO_RUST)" != y ] || renaming="CFLAGS_MODULE=-include $PWD/lzo_rs/beside_builtin.h"
status=0
kbuild STANDALONE="$standalone" ${renaming:+"$renaming"} modules || status=$?
check_trimmed_symbols
[ $status = 0 ] || exit $status
check_crcs
echo "$standalone" >.built-as
kernel_identity >.built-for
echo
report_build
report_callers
report_shortest_way
