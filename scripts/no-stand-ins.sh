#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Fails if one of our stand-ins is installed in the given /lib/modules/RELEASE. It hides the kernel's
# own LZO, so to change the lzo_rs.ko that it needs could leave the kernel without any.
set -eu

PATH=$PATH:/usr/sbin:/sbin
ours=
for file in "$1"/updates/lzo_*compress.ko* "$1"/updates/*/lzo_*compress.ko* "$1"/extra/lzo_*compress.ko*; do
	case $file in *.ko | *.ko.gz | *.ko.xz | *.ko.zst) [ -e "$file" ] || continue ;; *) continue ;; esac
	needs=$(modinfo --field depends "$file")
	case $needs in *lzo_rs*) ours="$ours '$file'" ;; esac
done
[ -n "$ours" ] || exit 0
echo "lzo-rs: stand-ins from lzo-rs hide the kernel's own LZO modules; nothing was changed" >&2
echo "  Fix: run this as root, and rebuild the initramfs: rm$ours && depmod -b '${1%/lib/modules/*}/' ${1##*/}" >&2
exit 1
