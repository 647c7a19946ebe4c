#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Installs or uninstalls the modules for the kernel in $KDIR, under $INSTALL_MOD_PATH.
# With `stage DIRECTORY`, it only gathers them there.
set -eu
. scripts/common.sh
. scripts/build/kernel.sh
. scripts/install/stage.sh

# Under sudo the kernel's rustc is seldom on PATH, so do not build without need.
up_to_date() {
	built_for_this_kernel && [ -f lzo_rs.ko ] && grep -qsx "${STANDALONE:-[01]}" .built-as &&
		newer=$(find Kbuild Cargo.toml lzo_rs.rs lzo_rs_core.rs lzo_rs lzo_rs_core builds/standalone \
			-newer .built-for \( -name Cargo.toml -o -name '*.rs' -o -name '*.[ch]' -o -name 'Kbuild*' \)) &&
		[ -z "$newer" ]
}

root=$(realpath -m -- "${INSTALL_MOD_PATH:-/}")
root=${root%/}

if [ "$1" = uninstall ]; then
	# The build tree may be gone. Its usual name still tells which kernel is meant.
	named=$(echo "$KDIR" | sed -n 's|.*/lib/modules/\([^/]*\)/build/*$|\1|p')
	ask_kbuild >/dev/null || release=$named
	[ -n "$release" ] || fail "there is no built kernel in $KDIR" \
		"name the kernel, even if its tree is gone: make uninstall KDIR=/lib/modules/RELEASE/build"
	exec sh scripts/install/apply.sh remove "$root/lib/modules/$release"
fi

ask_kbuild >&2
# When dkms removes version 0.1.0, it takes our lzo_rs.ko for its own, and leaves the stand-ins.
[ "$1" = stage ] || [ ! -e "$root/var/lib/dkms/lzo-rs/0.1.0" ] ||
	fail "dkms manages lzo-rs 0.1.0 on this system; nothing was changed" \
		"upgrade with 'dkms install .', or first run 'dkms remove lzo-rs/0.1.0 --all'"
up_to_date || sh scripts/build/modules.sh
[ "$1" != stage ] || { stage "$2"; exit; }
staged=$(mktemp -d)
trap 'rm -rf "$staged"' EXIT
trap 'exit 1' HUP INT TERM
stage "$staged"
sh scripts/install/apply.sh install "$root/lib/modules/$release" "$staged"
