# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# The status gives steps that work, and names no file that is not there.

. /tests/lib/calls.sh

# follow PREFIX: runs the one step that starts so.
follow() {
	as_advised "$(sh /tests/status.sh | sed -n "s/^  $1: //p")"
}

use_modules c
zram_round_trip lzo-rle
expect_status "zram0 C (built in) C (built in) Next: install lzo-rs for Linux $(uname -r)"
cd /tmp || exit
echo "vermagic=another kernel" | tee lzo_rs.ko >lzo_rs_live.ko
expect_status "Next: install lzo-rs for Linux"
cp "/modules/rust$UPDATES/lzo_rs.ko" .
rm lzo_rs_live.ko
expect_status "Next: boot a kernel with CONFIG_LZO_RUST=y"
cp "/modules/rust$UPDATES/lzo_rs_live.ko" .
expect_status "Next: insmod lzo_rs.ko && insmod lzo_rs_live.ko"
follow Next
await_redirection
sh /tests/status.sh --check

echo "With LTO, only a caller in a module is known to make the calls"
live_off
rmmod lzo_rs
echo lzo >"$ZSWAP/compressor"
echo Y >"$ZSWAP/enabled"
insmod lzo_rs.ko
insmod lzo_rs_live.ko
await_redirection
sh /tests/status.sh --check
mkdir /boot
echo CONFIG_LTO_CLANG=y >"/boot/config-$(uname -r)"
expect_status "zram0 Rust (live patch) Rust (live patch) zswap cannot tell (LTO) cannot tell (LTO)"
refused sh /tests/status.sh --check
rm /boot/config-*

echo lz4 >"$ZSWAP/compressor"
expect_status "zswap (uses lz4, not LZO) For LZO: echo lzo-rle"
follow "For LZO"
expect "zswap to use LZO" "$(cat "$ZSWAP/compressor")" = lzo-rle

echo "zswap lets go of our driver, and keeps its swap device"
live_off
mkswap /dev/vda >/dev/null
/usr/bin/swapon -p 3 /dev/vda
echo lzo-rle-rs-scomp >"$ZSWAP/compressor"
mkfifo /tmp/gate
traffic --mib 1 memory --page-out --gate /tmp/gate &
exec 3>/tmp/gate
as_advised "$(sh /tests/status.sh --holders | sed -n 's/^zswap stays on Rust. To release it: //p')"
expect "lzo_rs to be gone" ! -e /sys/module/lzo_rs
expect "the same swap" "$(awk 'END { print $1, $5 }' /proc/swaps)" = "/dev/vda 3"
exec 3>&-
wait $!

echo "Hidden symbols are not taken for a codec that is absent"
mount --bind /dev/null /proc/kallsyms
refused sh /tests/status.sh --check
umount /proc/kallsyms

echo "A tool that fails is not taken for a caller that is absent"
for tool in awk cat cut grep head sed sort; do
	mkdir -p /tmp/$tool
	printf '#!/bin/sh\nexit 2\n' >/tmp/$tool/$tool
	chmod +x /tmp/$tool/$tool
	refused env PATH="/tmp/$tool:$PATH" sh /tests/status.sh --check
done
