#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Installs or uninstalls the modules for the kernel in $KDIR, under $INSTALL_MOD_PATH.
set -eu
. scripts/common.sh
. scripts/kbuild.sh

# Under sudo the kernel's rustc is seldom on PATH, so do not build without need.
up_to_date() {
	built_for_this_kernel && [ -f lzo_rs.ko ] &&
		[ -z "$(find Kbuild lzo_rs.rs lzo_rs_core.rs lzo_rs lzo_rs_core -newer .built-for \
			\( -name '*.rs' -o -name '*.[ch]' -o -name 'Kbuild*' \))" ]
}

remove_installed() {
	for module in lzo_rs lzo_rs_live lzo_compress lzo_decompress; do
		rm -f "$modules/updates/$module.ko" "$modules/updates/$module.ko".*
	done
}

locate_kernel
release=$(sed -n 's/^#define UTS_RELEASE "\(.*\)"/\1/p' \
	"$KDIR/include/generated/utsrelease.h" 2>/dev/null) ||
	fail "there is no built kernel in $KDIR" "pass its build directory: make $1 KDIR=/path/to/build"
PATH=$PATH:/usr/sbin:/sbin
have depmod || fail "depmod is not installed" "install kmod"
[ "$1" = uninstall ] || up_to_date || sh scripts/build.sh

root=$(realpath -m -- "${INSTALL_MOD_PATH:-/}")
modules=${root%/}/lib/modules/$release
if [ "$1" = uninstall ] && ! ls "$modules"/updates/lzo_rs.ko* >/dev/null 2>&1; then
	echo "lzo-rs is not installed in $modules/updates."
	exit 0
fi
if ! mkdir -p "$modules/updates" 2>/dev/null || [ ! -w "$modules/updates" ]; then
	fail "cannot write to $modules" "run 'make $1' as root, or set INSTALL_MOD_PATH"
fi

remove_installed
if [ "$1" = install ]; then
	kbuild modules_install INSTALL_MOD_PATH="${root%/}" INSTALL_MOD_DIR=updates DEPMOD=true
	echo "Installed in $modules/updates."
else
	echo "Removed from $modules/updates."
fi
depmod -b "$root" "$release"
echo "Modules that are loaded now stay so until they are unloaded, or until a reboot."
