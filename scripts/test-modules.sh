#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Builds tools/$1 for the kernel in $KDIR, against the modules that are built here.
set -eu
. scripts/common.sh
. scripts/kbuild.sh

locate_kernel
case $1 in
kunit) needed=KUNIT ;;
board) needed="LZO_COMPRESS LZO_DECOMPRESS" ;;
esac
for option in $needed; do
	[ -n "$(config "$option")" ] ||
		fail "CONFIG_$option is off in $KDIR" "rebuild the kernel with it on"
done

# They must link with the kernel's C, not with the stand-ins.
folder=$PWD/tools/$1
awk '$2 ~ /^lzo_rs_/' Module.symvers >"$folder/exports.symvers"
kbuild M="$folder" KBUILD_EXTRA_SYMBOLS="$folder/exports.symvers" modules
