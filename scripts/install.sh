#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Installs or uninstalls the modules for the kernel in $KDIR, under $INSTALL_MOD_PATH.
set -eu
. scripts/common.sh
. scripts/kbuild.sh
. scripts/loadable.sh
. scripts/updates.sh
. scripts/reminders.sh

# Under sudo the kernel's rustc is seldom on PATH, so do not build without need.
up_to_date() {
	built_for_this_kernel && [ -f lzo_rs.ko ] &&
		grep -qsx "${STANDALONE:-[01]}" .built-as &&
		[ -z "$(find Kbuild Cargo.toml lzo_rs.rs lzo_rs_core.rs lzo_rs lzo_rs_core builds/standalone \
			-newer .built-for \( -name Cargo.toml -o -name '*.rs' -o -name '*.[ch]' -o -name 'Kbuild*' \))" ]
}

# When dkms removes version 0.1.0, it takes our lzo_rs.ko for its own, and leaves the stand-ins.
check_not_under_dkms() {
	[ ! -e "$dkms_package/0.1.0" ] ||
		fail "dkms manages lzo-rs 0.1.0 on this system; nothing was changed" \
			"upgrade with 'dkms install .', or first run 'dkms remove lzo-rs/0.1.0 --all'"
}

release=$(sed -n 's/^#define UTS_RELEASE "\(.*\)"/\1/p' \
	"$KDIR/include/generated/utsrelease.h" 2>/dev/null) || true
if [ "$1" = install ]; then
	locate_kernel
	[ -n "$release" ] ||
		fail "there is no built kernel in $KDIR" \
			"pass its build directory: make install KDIR=/path/to/build"
elif [ -z "$release" ]; then
	# The build tree may be gone. Its usual name still tells which kernel is meant.
	release=$(echo "$KDIR" | sed -n 's|.*/lib/modules/\([^/]*\)/build/*$|\1|p')
	[ -n "$release" ] ||
		fail "there is no built kernel in $KDIR" \
			"name the kernel, even if its tree is gone: make uninstall KDIR=/lib/modules/RELEASE/build"
fi

root=$(realpath -m -- "${INSTALL_MOD_PATH:-/}")
root=${root%/}
modules=$root/lib/modules/$release
dkms_package=$root/var/lib/dkms/lzo-rs

if [ "$1" = install ]; then
	check_not_under_dkms
	up_to_date || sh scripts/build.sh
	staged=$(mktemp -d)
	trap 'rm -rf "$staged"' EXIT
	trap 'exit 1' HUP INT TERM
	stage "$staged"
	check_loadable
	install_staged
	remind_after_install
elif is_installed; then
	remove_installed
	remind_after_removal
else
	echo "lzo-rs is not installed in $modules/updates."
fi
