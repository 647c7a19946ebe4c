# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154 # the kernel's command line sets $round
# A Debian system installs the first release, upgrades and uninstalls, with a boot after each.

. /tests/lib/debian.sh

case $round in
1)
	expect_system_on c "C (module)"
	list_modules >/root/original
	# That version wants the kernel's compiler even to install.
	make -C /root/first-release install KDIR=/path/to/build CC=absent
	recipe initramfs-tools
	;;
2)
	expect_system_on rust "Rust (stand-in)"
	expect "the first release" "$(cat /sys/module/lzo_compress/version)" = 0.1.0
	recipe install
	follow_advice
	;;
3)
	expect_system_on rust "Rust (stand-in)"
	expect "this version" "$(cat /sys/module/lzo_compress/version)" = \
		"$(modinfo --field version lzo_compress.ko)"
	recipe uninstall
	expect_said "/etc/initramfs-tools/modules still names"
	sed -i /lzo_rs/d /etc/initramfs-tools/modules
	follow_advice
	;;
4)
	expect_system_on c "C (module)"
	expect_modules_as_in /root/original
	# As a kernel's package runs dkms. This system has no rustc.
	chmod +x scripts/install/dkms.sh
	dkms add .
	# dkms 3.0 reads dkms.conf for a kernel that it has built for, in place of the new one.
	earlier=$(echo /var/lib/dkms/lzo-rs/[0-9]*)/6.12.0/$(uname -m)/module
	mkdir -p "$earlier"
	touch "$earlier/lzo_rs_dkms.ko"
	/etc/kernel/postinst.d/dkms "$(uname -r)" >/tmp/said 2>&1 || fail "$(cat /tmp/said)"
	expect_said "and rustc is not found"
	expect_modules_as_in /root/original
	;;
esac
