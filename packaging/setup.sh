#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# What a package does once it is unpacked, and before it goes. LZO can load after every step.
# Usage: setup install|remove TREE, where TREE has the package's scripts.
set -eu

tree=$2
apply() { sh "$tree/scripts/install/apply.sh" "$@"; }

# Also those of an earlier `dkms install .`, to which dkms would otherwise return.
remove_dkms_versions() {
	for version in /var/lib/dkms/lzo-rs/[0-9]*; do
		[ -d "$version" ] || continue
		# Version 0.1.0 cannot remove itself from a kernel whose build tree is gone.
		for kernel in "$version"/[0-9]*; do
			[ ! -d "$kernel" ] || [ "${version##*/}" != 0.1.0 ] || apply remove "/lib/modules/${kernel##*/}"
		done
		dkms remove "lzo-rs/${version##*/}" --all
		[ "/usr/src/lzo-rs-${version##*/}" = "$tree" ] ||
			echo "lzo-rs: if no package owns /usr/src/lzo-rs-${version##*/}, delete it, or dkms may return to it"
	done
}

# A kernel that gets no modules keeps its own LZO, and lzo-rs.service says so when it runs there.
keep_going() { echo "lzo-rs: Linux $1 keeps its own LZO" >&2; }

if [ -d "$tree/staged" ]; then
	[ "$1" = remove ] || remove_dkms_versions
	for staged in "$tree"/staged/*; do
		apply "$1" "/lib/modules/${staged##*/}" "$staged" lzo-rs
	done
else
	remove_dkms_versions
	[ "$1" = install ] || exit 0
	dkms add "lzo-rs/${tree##*/lzo-rs-}"
	for modules in /lib/modules/*; do
		[ ! -e "$modules/build/Makefile" ] || [ ! -e "$modules/modules.dep" ] ||
			dkms install "lzo-rs/${tree##*/lzo-rs-}" -k "${modules##*/}" || keep_going "${modules##*/}"
	done
fi
[ "$1" = remove ] || [ -e "/lib/modules/$(uname -r)/updates/lzo-rs/lzo_rs.ko" ] ||
	echo "lzo-rs: the running kernel has no modules yet. Fix: $(lzo-rs-status --obtain)" >&2
