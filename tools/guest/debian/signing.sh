# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154 # the kernel's command line sets $round
# A Debian system that enforces signatures, by module.sig_enforce and then by lockdown.

. /tests/lib/debian.sh

# expect_refusal CAUSE
expect_refusal() {
	list_modules >/tmp/before
	refused recipe install
	expect_said "$1"
	expect_modules_as_in /tmp/before
}

# sign_with DIRECTORY
sign_with() {
	cp /root/unsigned/*.ko "$1/key.pem" "$1/certificate.der" .
	recipe sign
}

case $round in
1)
	expect_system_on c "C (module)"
	rm /path/to/build/certs/signing_key.pem
	mkdir /root/unsigned
	cp ./*.ko /root/unsigned
	expect_refusal "(module.sig_enforce), and lzo_compress.ko is not signed"
	refused insmod lzo_rs.ko

	sign_with /root/untrusted
	expect_refusal "may not trust the key"
	refused insmod lzo_rs.ko

	sign_with /root/trusted
	recipe install
	expect_said "holds the previous LZO modules"
	recipe dracut
	;;
2)
	expect "dracut's initramfs" -d /run/initramfs/log -o -e /run/initramfs/.need_shutdown
	expect_system_on rust "Rust (stand-in)"
	cp /root/unsigned/*.ko .
	expect_refusal "(lockdown), and lzo_compress.ko is not signed"
	recipe zramctl
	expect "a second swap device" "$(swapon --noheadings --show=NAME | wc -l)" = 2
	make --silent status | tr -s ' ' | tee /tmp/said
	expect_said "zram1 Rust (stand-in) Rust (stand-in)"
	;;
esac
