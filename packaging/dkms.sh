#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Registers the package's source with dkms, or removes it. dkms gets a copy in /usr/src, which
# survives a package upgrade, so that a kernel keeps its old modules until new ones are built.
# Usage: dkms install|remove
set -eu

SOURCE=/usr/share/lzo-rs

# While a registered source lacks its dkms.conf, dkms makes every kernel package fail. So the copy
# is moved into place only once it is complete.
copy_source() {
	cp -R $SOURCE "$work/new"
	[ ! -e "/usr/src/lzo-rs-$version" ] || mv "/usr/src/lzo-rs-$version" "$work/old"
	mv "$work/new" "/usr/src/lzo-rs-$version"
}

# make_room RELEASE: before dkms can rebuild a version, it must remove that version's modules. A
# trial build comes first, so that the kernel keeps them if the new source does not build.
make_room() {
	[ -d "/var/lib/dkms/lzo-rs/$version/$1" ] || return 0
	[ -d "$work/trial" ] || cp -R $SOURCE "$work/trial" || return
	if ! make -C "$work/trial" KDIR="/lib/modules/$1/build" >"$work/log" 2>&1; then
		tail -n 30 "$work/log" >&2
		echo "lzo-rs: this source does not build for Linux $1," \
			"which keeps the earlier build" >&2
		return 1
	fi
	dkms unbuild "lzo-rs/$version" -k "$1"
}

install_for_each_kernel() {
	for modules in /lib/modules/*; do
		if [ -e "$modules/build/Makefile" ] && [ -e "$modules/modules.dep" ]; then
			release=${modules##*/}
			make_room "$release" || continue
			sh $SOURCE/scripts/dkms-install.sh "$version" "$release" || continue
		fi
	done
}

# Lists the versions in /usr/src that a package put there.
copies() { find /usr/src -maxdepth 2 -path '/usr/src/lzo-rs-*/from-package' -exec cat {} +; }

# remove_copy VERSION
remove_copy() {
	[ ! -d "/var/lib/dkms/lzo-rs/$1" ] || dkms remove "lzo-rs/$1" --all
	rm -rf "/usr/src/lzo-rs-$1"
}

remove_unused_copies() {
	for other in $(copies); do
		[ "$other" != "$version" ] || continue
		state=$(dkms status -m lzo-rs -v "$other")
		case $state in *": installed"*) ;; *) remove_copy "$other" ;; esac
	done
}

if [ "$1" = install ]; then
	version=$(sh $SOURCE/scripts/version.sh)
	work=$(mktemp -d /usr/src/.lzo-rs.XXXXXX)
	trap 'rm -rf "$work"' EXIT
	trap 'exit 1' HUP INT TERM
	copy_source
	[ -d "/var/lib/dkms/lzo-rs/$version" ] || dkms add "lzo-rs/$version"
	install_for_each_kernel
	remove_unused_copies
else
	for copy in $(copies); do remove_copy "$copy"; done
fi
