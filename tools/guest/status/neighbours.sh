# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# `make status` on zswap's drivers, and on live patches that are not in full charge.

. /tests/lib/calls.sh

use_modules rust
modprobe zram
echo lzo >"$ZSWAP/compressor"
expect_status "zram0 lzo-rle: not in use zswap lzo: not in use"

echo "zswap moves to Rust when it is given the driver's name"
count_calls
swap_on /dev/vda
echo Y >"$ZSWAP/enabled"
# Reading ahead would fetch pages that the C stored.
echo 0 >/proc/sys/vm/page-cluster
mkfifo /tmp/gate
traffic --mib 1 memory --page-out --gate /tmp/gate &
exec 3>/tmp/gate
modprobe lzo_rs
expect_status "zswap lzo: C (built in)"
echo lzo-rs-scomp >"$ZSWAP/compressor"
before=$(calls c)
traffic --mib 1 memory --page-out
expect "Rust alone to serve" "$(calls c)" = "$before" -a "$(cat "$LEVELS/decompress_calls")" -gt 200
# The C still has pages to read.
expect_status "zswap lzo-rs-scomp: cannot tell"
exec 3>&-
wait $!
swapoff /dev/vda
await sh -c "sh /tests/status.sh | grep 'zswap.*: Rust (crypto API)'"

echo "A later patch takes one function"
zram_create lzo-rle 1M
live_on
insmod /modules/lzo_rs_rival.ko
await_patch lzo_rs_rival
expect_directions "C (redirection bypassed)" "Rust (live patch)"
refused sh /tests/status.sh --check
echo 0 >/sys/kernel/livepatch/lzo_rs_rival/enabled
await rmmod lzo_rs_rival
expect_redirected
live_off

echo "A task holds the patch up"
insmod /modules/lzo_rs_loiter.ko
modprobe lzo_rs_live
sleep 2
expect_directions "Rust or C (switching)"
refused sh /tests/status.sh --check
live_off
expect_directions "C (built in)"
