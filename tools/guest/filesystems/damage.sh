# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# A damaged stream that no checksum catches gives an I/O error, and spoils no other file.

# It stays literal in the stream, and the spaces after it end the first instruction.
MARK=Qz7-w9Kx

write_files() {
	{ printf '%-200s' $MARK; cat /data; } >/mnt/damaged
	cp /data /mnt/intact
	umount /mnt
}

# damage DEVICE: writes matches that start before the data.
damage() {
	offset=$(strings -t d "$1" | awk -v mark=$MARK '$0 ~ mark { print $1 }')
	expect "the mark to be stored once" "$(echo "$offset" | wc -w)" = 1
	printf '%100s' '' | tr ' ' '\037' |
		dd of="$1" bs=1 seek="$offset" conv=notrunc status=none
	sync
}

# expect_io_error LOG_PATTERN
expect_io_error() {
	if cat /mnt/damaged 2>/tmp/error >/dev/null; then fail "a damaged file was read"; fi
	grep -q 'Input/output error' /tmp/error
	dmesg | grep "$1" >/dev/null
	dmesg | grep -E "lzo_rs: bad stream at byte [0-9]+ of [0-9]+: a match starts before .*error -6, after" >/dev/null
	dmesg >/tmp/log
	lacks "$MARK" /tmp/log
	dmesg -c >/dev/null
	expect "the other file" "$(digest </mnt/intact)" = "$(digest </data)"
	umount /mnt
}

use_modules rust
modprobe btrfs
expect_codec rust
mount -t btrfs -o compress-force=lzo /dev/vda /mnt
write_files
damage /dev/vda
mount -t btrfs -o ro,rescue=ignoredatacsums /dev/vda /mnt
expect_io_error 'BTRFS.*decompress.* failed'

modprobe mtdram total_size=16384
modprobe ubi mtd=0
ubimkvol /dev/ubi0 --name test --maxavsize >/dev/null
modprobe ubifs
mount -t ubifs -o compr=lzo ubi0:test /mnt
write_files
damage /dev/mtd0
mount -t ubifs -o ro,no_chk_data_crc ubi0:test /mnt
expect_ubifs_on rust
expect_io_error 'UBIFS error.*cannot decompress'
