#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Installs or uninstalls lzo_rs.ko and lzo_rs_live.ko for the kernel in $KDIR. As in Kbuild,
# INSTALL_MOD_PATH, MODLIB and INSTALL_MOD_DIR say where, and DEPMOD names the depmod to run.
# Usage: install.sh modules_install|install|uninstall
# shellcheck disable=SC2154 # ask_kbuild sets objtree, srctree and release
set -eu
. scripts/common.sh
. scripts/build/kernel.sh

# Under sudo the kernel's rustc is seldom on PATH, so rebuild only if something has changed.
up_to_date() {
	built_for_this_kernel && [ -f lzo_rs.ko ] && grep -qsx "${STANDALONE:-[01]}" .built-as &&
		sources=$(sh scripts/sources.sh) || return
	for file in $sources; do
		[ "$file" = "${file#scripts/}" ] || continue
		# shellcheck disable=SC3013 # every shell has it
		[ ! "$file" -nt .built-for ] || return
	done
}

build() { up_to_date || sh scripts/build/modules.sh; }

# Has Kbuild strip and sign the modules into $staged, because Kbuild cannot handle every destination
# path that a user may give.
stage() {
	# Headers come without the kernel's key. Signing would then fail with a page of OpenSSL's
	# errors, so it is turned off.
	key=$(config MODULE_SIG_KEY) unsigned=
	case $key in
	pkcs11:*) ;;
	*) (cd "$objtree" && [ -e "$key" ] || [ -e "$srctree/$key" ]) ||
		unsigned=CONFIG_MODULE_SIG_ALL= ;;
	esac
	# Leave the modules uncompressed: every kernel can load them, and no compressor is needed.
	kbuild modules_install MODLIB="$staged" INSTALL_MOD_DIR=. DEPMOD=true cmd_depmod=: \
		$unsigned CONFIG_MODULE_COMPRESS= CONFIG_MODULE_COMPRESS_GZIP= \
		CONFIG_MODULE_COMPRESS_XZ= CONFIG_MODULE_COMPRESS_ZSTD= >/dev/null
}

# Whether depmod has an index to update. A package's staging directory has none.
has_index() { [ "$modules" = "$root/lib/modules/$release" ] && [ -e "$modules/modules.dep" ]; }

# Sets `root`, `modules` and `destination`.
locate() {
	root=$(absolute "${INSTALL_MOD_PATH:-}")
	root=${root%/}
	modules=$(absolute "${MODLIB:-$root/lib/modules/$release}")
	destination=$modules/$INSTALL_MOD_DIR
	PATH=$PATH:/usr/sbin:/sbin
	DEPMOD=${DEPMOD:-depmod}
	! has_index || have "${DEPMOD%% *}" || fail "$DEPMOD is not installed" "$(install_fix kmod)"
}

reindex() { ! has_index || $DEPMOD -b "$root/" "$release"; }

# Kbuild's modules_install may have compressed the modules.
remove_modules() {
	for suffix in ko ko.gz ko.xz ko.zst; do
		rm -f "$destination/lzo_rs_live.$suffix" "$destination/lzo_rs.$suffix"
	done
}

install_modules() {
	build
	staged=$(mktemp -d)
	trap 'rm -rf "$staged"' EXIT
	trap 'exit 1' HUP INT TERM
	stage
	umask 022
	chmod 644 "$staged"/*.ko
	mkdir -p "$destination"
	remove_modules
	cp "$staged"/*.ko "$destination"
	echo "Installed in $destination."
	reindex
}

uninstall_modules() {
	set -- "$destination"/lzo_rs.ko*
	if [ ! -e "$1" ] && ! grep -qs "^$INSTALL_MOD_DIR/lzo_rs\.ko" "$modules/modules.dep"; then
		echo "lzo-rs is not installed in $destination."
		return
	fi
	remove_modules
	# Other modules may be there too.
	rmdir "$destination" 2>/dev/null || true
	echo "Removed from $destination."
	reindex
}

if [ "$1" != uninstall ]; then
	ask_kbuild >&2
elif ! ask_kbuild >/dev/null; then
	# The build tree is gone, but a path like /lib/modules/RELEASE/build still names the kernel.
	release=$(echo "$KDIR" | sed -n 's|.*/lib/modules/\([^/]*\)/build/*$|\1|p')
	example="make uninstall KDIR=/lib/modules/RELEASE/build"
	[ -n "$release" ] || fail "there is no built kernel in $KDIR" \
		"name the kernel, even if its tree is gone: $example"
fi
case $1 in
modules_install)
	build
	kbuild modules_install
	;;
install)
	locate
	install_modules
	;;
uninstall)
	locate
	uninstall_modules
	;;
esac
