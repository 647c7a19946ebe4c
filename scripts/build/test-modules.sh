#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Builds lzo-rs's modules, and then the test modules in tools/$1 against them. The other arguments
# are the kernel options that the test modules need.
set -eu
. scripts/common.sh
. scripts/build/kernel.sh

folder=$PWD/tools/$1
shift
sh scripts/build/modules.sh
ask_kbuild
for option; do
	on "$option" || fail "CONFIG_$option is off in $objtree" "rebuild the kernel with it on"
done
kbuild M="$folder" KBUILD_EXTRA_SYMBOLS="$PWD/Module.symvers" modules
