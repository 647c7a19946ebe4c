#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Installs or uninstalls lzo_rs.ko and lzo_rs_live.ko for the kernel in $KDIR, under $INSTALL_MOD_PATH.
# Usage: install.sh install|uninstall
set -eu
. scripts/common.sh
. scripts/build/kernel.sh

# Under sudo the kernel's rustc is seldom on PATH, so do not build without need.
up_to_date() {
	built_for_this_kernel && [ -f lzo_rs.ko ] && grep -qsx "${STANDALONE:-[01]}" .built-as &&
		sources=$(sh scripts/sources.sh) || return
	for file in $sources; do
		[ "$file" = "${file#scripts/}" ] || continue
		# shellcheck disable=SC3013 # every shell has it
		[ ! "$file" -nt .built-for ] || return
	done
}

# Has Kbuild strip and sign them into $staged. It cannot take every path that a user may give.
stage() {
	# Headers come without the kernel's key. Kbuild would go on, after a page of OpenSSL's errors.
	key=$(config MODULE_SIG_KEY) unsigned=
	# shellcheck disable=SC2154 # the query sets it
	case $key in
	pkcs11:*) ;;
	*) (cd "$KDIR" && [ -e "$key" ] || [ -e "$srctree/$key" ]) || unsigned=CONFIG_MODULE_SIG_ALL= ;;
	esac
	# Every kernel loads a module that is not compressed, and that needs no tool.
	kbuild modules_install MODLIB="$staged" INSTALL_MOD_DIR=. DEPMOD=true cmd_depmod=: $unsigned \
		CONFIG_MODULE_COMPRESS= CONFIG_MODULE_COMPRESS_GZIP= CONFIG_MODULE_COMPRESS_XZ= \
		CONFIG_MODULE_COMPRESS_ZSTD= >/dev/null
}

PATH=$PATH:/usr/sbin:/sbin
have depmod || fail "depmod is not installed" "$(install_fix kmod)"
root=$(realpath -m -- "${INSTALL_MOD_PATH:-/}")
if [ "$1" = install ]; then
	ask_kbuild >&2
elif ! ask_kbuild >/dev/null; then
	# The build tree is gone. Its usual name still tells which kernel is meant.
	release=$(echo "$KDIR" | sed -n 's|.*/lib/modules/\([^/]*\)/build/*$|\1|p')
	[ -n "$release" ] || fail "there is no built kernel in $KDIR" \
		"name the kernel, even if its tree is gone: make uninstall KDIR=/lib/modules/RELEASE/build"
fi
modules=${root%/}/lib/modules/$release
updates=$modules/updates
sh scripts/no-stand-ins.sh "$modules"

if [ "$1" = install ]; then
	up_to_date || sh scripts/build/modules.sh
	staged=$(mktemp -d)
	trap 'rm -rf "$staged"' EXIT
	trap 'exit 1' HUP INT TERM
	stage
	rm -f "$updates/lzo_rs_live.ko"
	install -D -m 644 -t "$updates" "$staged"/*.ko
	echo "Installed in $updates."
elif [ -e "$updates/lzo_rs.ko" ] || grep -qs '^updates/lzo_rs\.ko:' "$modules/modules.dep"; then
	rm -f "$updates/lzo_rs_live.ko" "$updates/lzo_rs.ko"
	rmdir --ignore-fail-on-non-empty "$updates" 2>/dev/null || [ ! -e "$updates" ]
	echo "Removed from $updates."
else
	echo "lzo-rs is not installed in $updates."
	exit
fi
# A packager's root has no kernel to index.
[ ! -e "$modules/modules.dep" ] || depmod -b "$root" "$release"
