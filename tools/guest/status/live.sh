# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# `make status` on idle callers, on zswap's drivers, and on live patches that are not in full charge.

. /tests/lib/calls.sh

use_modules rust
modprobe -a zram btrfs
echo lzo >"$ZSWAP/compressor"
expect_status "zram0 (not in use: it has no size) btrfs (not in use: none is mounted) zswap (not in use: it is disabled)"
status_lacks Next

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
expect_status "lzo-rs $(modinfo "$UPDATES/lzo_rs.ko" | awk '$1 == "version:" { print $2 }'). Rust levels"
# Our drivers call the codec without going through the exports.
probe rust_encoder "lzo_rs:$(awk '/ _R.*6greedy.*8ThoroughKb0_/ { print $3 }' /proc/kallsyms)"
probe rust_decoder "lzo_rs:$(awk '/ _R.*6decode6decode/ { print $3 }' /proc/kallsyms)"
echo lzo-rs-scomp >"$ZSWAP/compressor"
served_by rust "encoder decoder" traffic --mib 1 memory --page-out
expect_status "zswap Rust (crypto API) Rust or C (both held) Next: nothing"
echo lzo-rle >"$ZSWAP/compressor"
expect_status "zswap Rust (crypto API) Rust or C (both held)"
echo N >"$ZSWAP/enabled"
expect_status "it is disabled) It may still read pages that it stored before with lzo-scomp."
echo Y >"$ZSWAP/enabled"
exec 3>&-
wait $!
swapoff /dev/vda
await sh -c "sh /tests/status.sh | grep 'zswap *Rust (crypto API) *Rust (crypto API)'"

echo "A later patch takes one function"
zram_create lzo-rle 1M
live_on
insmod /modules/lzo_rs_rival.ko
await_patch lzo_rs_rival
expect_status "zram0 cannot tell (lzo_rs_rival) Rust (live patch) Next: echo 0"
echo 0 >/sys/kernel/livepatch/lzo_rs_rival/enabled
await rmmod lzo_rs_rival
expect_status "zram0 Rust (live patch) Rust (live patch)"
live_off

echo "A task holds the patch up"
insmod /modules/lzo_rs_loiter.ko
modprobe lzo_rs_live
sleep 2
expect_status "zram0 Rust or C (switching)"
expect_status "waits for these tasks: $(pidof loiterer) loiterer To cancel:"
sh -c "$(sh /tests/status.sh | sed -n 's/^To cancel: //p')"
await rmmod lzo_rs_live
expect_status "zram0 C (built in) C (built in)"
