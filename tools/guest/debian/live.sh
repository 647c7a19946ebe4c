# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154 # the kernel's command line sets $round
# A Debian system with LZO built in loads the live patch at boot.

. /tests/lib/debian.sh

case $round in
1)
	list_modules >/root/original
	recipe install
	expect_system_on c "C (built in)"
	recipe live-patch
	;;
2)
	await_patch lzo_rs_live
	expect_system_on rust "Rust (live patch)"
	recipe uninstall
	expect_said "/etc/modules-load.d/lzo-rs.conf still names"
	expect_modules_as_in /root/original
	;;
esac
