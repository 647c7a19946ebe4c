# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154 # the kernel's command line sets $codec
# The modules in /modules/installed serve zram with the codec that $codec names.

. /tests/lib/calls.sh

use_modules installed
zram_round_trip lzo-rle
expect_zram_compressed
if ! configured LZO_COMPRESS=y; then
	expect_caller_on zram0 "$codec"
elif [ "$codec" = c ]; then
	expect_status "zram0 C (built in) C (built in) Next: install lzo-rs"
else
	# Installing does not turn the live patch on.
	expect_status "zram0 C (built in) C (built in) Next: modprobe lzo_rs_live"
	count_calls
	live_on
	served_by rust decoder zram_verify
fi
