# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# The modules in /modules/installed serve zram with the codec that $codec names.

use_modules installed
zram_round_trip lzo-rle
expect_zram_compressed
# shellcheck disable=SC2154 # from the kernel's command line
expect_codec "$codec"
