# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# The kernel's C compresses /files to btrfs, for the host to read from the disk.

use_modules c
modprobe btrfs
mount -t btrfs -o compress-force=lzo /dev/vda /mnt
expect_codec c
cp /files/* /mnt
umount /mnt
