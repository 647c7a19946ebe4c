#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Gives the package's source to dkms, or takes it back. dkms gets a copy in /usr/src, which outlasts
# an upgrade, so that a kernel keeps its modules until new ones are built.
# Usage: dkms install|remove
set -eu

SOURCE=/usr/share/lzo-rs

# forget VERSION
forget() {
	[ ! -d "/var/lib/dkms/lzo-rs/$1" ] || dkms remove "lzo-rs/$1" --all
	rm -rf "/usr/src/lzo-rs-$1"
}

if [ "$1" = install ]; then
	version=$(sh $SOURCE/scripts/version.sh)
	if ! diff -r $SOURCE "/usr/src/lzo-rs-$version" >/dev/null 2>&1; then
		forget "$version"
		cp -R $SOURCE "/usr/src/lzo-rs-$version"
	fi
	[ -d "/var/lib/dkms/lzo-rs/$version" ] || dkms add "lzo-rs/$version"
	for modules in /lib/modules/*; do
		[ ! -e "$modules/build/Makefile" ] || [ ! -e "$modules/modules.dep" ] ||
			dkms install --force "lzo-rs/$version" -k "${modules##*/}" ||
			echo "lzo-rs: Linux ${modules##*/} keeps the LZO that it had" >&2
	done
fi
for mark in /usr/src/lzo-rs-*/from-package; do
	[ -e "$mark" ] || continue
	other=$(cat "$mark")
	if [ "$1" = install ]; then
		state=$(dkms status "lzo-rs/$other")
		case $other,$state in "$version",* | *": installed"*) continue ;; esac
	fi
	forget "$other"
done
