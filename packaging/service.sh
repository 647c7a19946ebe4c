#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Loads or unloads lzo-rs, for lzo-rs.service.
# Usage: service start|stop
set -eu

PATCH=/sys/kernel/livepatch/lzo_rs_live

fail() { printf 'lzo-rs: %s\n  Fix: %s\n' "$1" "$2" >&2 && exit 1; }
loaded() { [ -e "/sys/module/$1/initstate" ]; }
installed() { modinfo "$1" >/dev/null 2>&1; }

start() {
	# With CONFIG_LZO_RUST, the kernel needs no module.
	loaded lzo_rs || [ ! -d /sys/module/lzo_rs ] || return 0
	installed lzo_rs ||
		fail "there are no modules for Linux $(uname -r), so the C serves" \
			"see 'If a kernel gets no modules' in the manual's install.rst"
	# An initramfs may have brought another version.
	! loaded lzo_rs || [ "$(cat /sys/module/lzo_rs/version)" = "$(modinfo --field version lzo_rs)" ] || stop
	if installed lzo_rs_live; then
		modprobe lzo_rs_live
	else
		# Only our own drivers lead to Rust here, and an initramfs loads the module without them.
		! grep -qsx N /sys/module/lzo_rs/parameters/crypto_drivers || stop
		modprobe lzo_rs crypto_drivers=1
	fi
}

stop() {
	! grep -qsx 1 $PATCH/enabled || echo 0 >$PATCH/enabled
	# A live patch holds its module until it has switched every task back.
	for _ in $(seq 600); do
		grep -qs '^[1-9]' /sys/module/lzo_rs_live/refcnt || break
		sleep 0.1
	done
	for module in lzo_rs_live lzo_rs; do
		! loaded $module || rmmod $module
	done
}

# A modprobe that outlives a killed start inherits this lock, so a stop comes after it.
umask 077
exec 9>/run/lzo-rs.lock
flock 9
case ${1:-} in
start | stop) "$1" ;;
*) fail "the action is '${1:-}'" "pass start or stop" ;;
esac
