# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# btrfs, both ways.

both_ways btrfs "mount -t btrfs -o compress-force=lzo /dev/vda /mnt" write_compressed expect_codec
