# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# The line for a zram device of another algorithm, where no package has set it up.

step() {
	sh /tests/status.sh | sed -n 's/^  For LZO: //p'
}

use_modules rust
modprobe lz4
zram_create lz4 8M
expect_status "zram0 (uses lz4, not LZO) For LZO: save what is on zram0"
mkswap /dev/zram0 >/dev/null
/usr/bin/swapon -p 7 /dev/zram0

mkdir -p /etc/default
echo ENABLED=true >/etc/default/armbian-zram-config
expect "Armbian's setting" "$(step)" = "echo SWAP_ALGORITHM=lzo-rle >>/etc/default/armbian-zram-config && reboot"
rm /etc/default/armbian-zram-config

as_advised "$(step)"
grep -F '[lzo-rle]' "$ZRAM/comp_algorithm"
expect "the same size and priority" "$(cat "$ZRAM/disksize") $(awk 'END { print $5 }' /proc/swaps)" = "8388608 7"
