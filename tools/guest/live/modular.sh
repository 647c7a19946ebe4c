# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# LZO that is in modules, or half of it, is redirected while zram uses it. /steps is what make printed.

. /tests/lib/calls.sh

use_modules c
cp "/modules/both$UPDATES"/*.ko .
sh -e /steps
live_off
rmmod lzo_rs

modprobe zram
count_calls
served_by c "encoder decoder" zram_round_trip lzo-rle
expect_status "Compression C (module)"
refused sh /tests/status.sh --check
insmod lzo_rs.ko
insmod lzo_rs_live.ko
await_redirection
expect_redirected
served_by rust decoder zram_verify
served_by rust "encoder decoder" zram_round_trip lzo
live_off
served_by c decoder zram_verify

insmod lzo_rs_live.ko
rmmod zram
refused rmmod lzo_compress
