#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Puts kernel-hook.sh, for this version, where Debian's kernel packages run it.
# Usage: add-kernel-hook.sh ROOT
set -eu

version=$(sh scripts/version.sh)
umask 022
for moment in preinst postinst header_postinst; do
	# By this name it runs after dkms's own hook, and before those that make the initramfs.
	hook=$1/etc/kernel/$moment.d/dkms-lzo-rs
	mkdir -p "${hook%/*}"
	# Half a hook could fail. run-parts skips a name with a dot.
	sed "s/@VERSION@/$version/" packaging/kernel-hook.sh >"$hook.new"
	chmod 755 "$hook.new"
	mv "$hook.new" "$hook"
done
