# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# Images from mksquashfs, one a disk. The last is corrupted.

use_modules rust
modprobe squashfs
expect_codec rust
set -- /dev/vd?
while [ $# -gt 1 ]; do
	mount -t squashfs -o ro "$1" /mnt
	expect "the data from $1" "$(digest </mnt/data)" = "$(digest </data)"
	umount /mnt
	shift
done

mount -t squashfs -o ro "$1" /mnt
if cat /mnt/data 2>/tmp/error >/dev/null; then fail "a corrupted file was read"; fi
grep -q 'Input/output error' /tmp/error
dmesg | grep 'SQUASHFS error: lzo decompression failed' >/dev/null
