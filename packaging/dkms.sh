#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Gives the package's source to dkms, or takes it back. dkms gets a copy in /usr/src, which outlasts
# an upgrade, so that a kernel keeps its modules until new ones are built.
# Usage: dkms install|remove
set -eu

SOURCE=/usr/share/lzo-rs

# install_for RELEASE
install_for() {
	# To build one version anew, dkms first removes its modules. So try the source aside.
	if [ -d "/var/lib/dkms/lzo-rs/$version/$1" ]; then
		make -C "$trial" KDIR="/lib/modules/$1/build" && dkms unbuild "lzo-rs/$version" -k "$1" || return
	fi
	dkms install --force "lzo-rs/$version" -k "$1"
}

if [ "$1" = install ]; then
	version=$(sh $SOURCE/scripts/version.sh)
	trial=$(mktemp -d)
	trap 'rm -rf "$trial"' EXIT
	rm -rf "/usr/src/lzo-rs-$version"
	cp -R $SOURCE "/usr/src/lzo-rs-$version"
	cp -R $SOURCE/. "$trial"
	[ -d "/var/lib/dkms/lzo-rs/$version" ] || dkms add "lzo-rs/$version"
	for modules in /lib/modules/*; do
		[ ! -e "$modules/build/Makefile" ] || [ ! -e "$modules/modules.dep" ] || install_for "${modules##*/}" ||
			echo "lzo-rs: Linux ${modules##*/} keeps the LZO that it had" >&2
	done
fi
for mark in /usr/src/lzo-rs-*/from-package; do
	[ -e "$mark" ] || continue
	other=$(cat "$mark")
	# A later version goes in any case, or dkms would give it to each new kernel.
	if [ "$1" = install ] && printf '%s\n' "$other" "$version" | sort --check=quiet --version-sort; then
		state=$(dkms status "lzo-rs/$other")
		case $other,$state in "$version",* | *": installed"*) continue ;; esac
	fi
	[ ! -d "/var/lib/dkms/lzo-rs/$other" ] || dkms remove "lzo-rs/$other" --all
	rm -rf "${mark%/*}"
done
