#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# The trigger of initramfs-tools renews only the newest kernel's initramfs. This renews each older
# one that holds modules of ours which are no longer installed. dracut's trigger renews them all.
set -eu

[ -x /usr/sbin/update-initramfs ] && [ -x /usr/bin/lsinitramfs ] || exit 0
for release in $(linux-version list | linux-version sort | sed '$d'); do
	image=/boot/initrd.img-$release
	if [ -e "$image" ] && ! modinfo -k "$release" lzo_rs >/dev/null 2>&1; then
		# A damaged image must not keep the package from being removed.
		contents=$(lsinitramfs "$image") || continue
		case $contents in */lzo_rs.ko*) update-initramfs -u -k "$release" ;; esac
	fi
done
