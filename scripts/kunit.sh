#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Builds the KUnit suites for the kernel in $KDIR, against the modules that are built here.
set -eu
. scripts/common.sh
. scripts/kbuild.sh

locate_kernel
[ -n "$(config KUNIT)" ] || fail "CONFIG_KUNIT is off in $KDIR" "rebuild the kernel with it on"

# The suites must link with the kernel's C, not with the stand-ins.
suites=$PWD/tools/kunit
awk '$2 ~ /^lzo_rs_/' Module.symvers >"$suites/exports.symvers"
kbuild M="$suites" KBUILD_EXTRA_SYMBOLS="$suites/exports.symvers" modules
