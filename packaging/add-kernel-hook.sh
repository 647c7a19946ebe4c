#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Installs kernel-hook.sh, set to this version of lzo-rs, where Debian's kernel packages run it.
# Usage: add-kernel-hook.sh ROOT
set -eu

version=$(sh scripts/version.sh)
umask 022
for moment in preinst postinst header_postinst; do
	# This name sorts after dkms's own hook, and before the hooks that make the initramfs.
	hook=$1/etc/kernel/$moment.d/dkms-lzo-rs
	mkdir -p "${hook%/*}"
	# A half-written hook could fail, so write it first under a name that run-parts skips.
	sed "s/@VERSION@/$version/" packaging/kernel-hook.sh >"$hook.new"
	chmod 755 "$hook.new"
	mv "$hook.new" "$hook"
done
