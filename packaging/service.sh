#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Turns lzo-rs on or off in the running kernel, for lzo-rs.service.
# Usage: service start|stop
set -eu

PATCH=/sys/kernel/livepatch/lzo_rs_live

fail() { printf 'lzo-rs: %s\n  Fix: %s\n' "$1" "$2" >&2 && exit 1; }
loaded() { [ -e "/sys/module/$1/initstate" ]; }
exists() { modinfo "$1" >/dev/null 2>&1; }

# await COMMAND...: a live patch switches tasks over one by one.
await() {
	for _ in $(seq 600); do
		! "$@" 2>/dev/null || return 0
		sleep 0.1
	done
	lzo-rs-status
	fail "the live patch has not finished switching" "see the tasks above"
}

settled() { ! grep -qsx 1 $PATCH/transition; }

start() {
	# With CONFIG_LZO_RUST, the kernel needs no module.
	if loaded lzo_rs || [ ! -d /sys/module/lzo_rs ]; then
		exists lzo_rs ||
			fail "there are no modules for Linux $(uname -r), so the C serves" \
				"$(lzo-rs-status --obtain); then: systemctl restart lzo-rs"
		for module in lzo_rs lzo_rs_live; do
			! exists $module || modprobe $module ||
				fail "$module did not load" "see dmesg; with Secure Boot, enrol the key that signed it"
		done
	fi
	await settled
	! grep -s ' bypassed$' /sys/module/lzo_rs_live/parameters/redirected ||
		fail "those functions do not reach Rust" "see dmesg"
	# To fail would also take Rust from the callers that have it. The prefix makes this an error.
	lzo-rs-status --check || echo "<3>Not every caller is on Rust. Take the next step above."
}

stop() {
	! grep -qsx 1 $PATCH/enabled || echo 0 >$PATCH/enabled
	! loaded lzo_rs_live || await rmmod lzo_rs_live
	! loaded lzo_rs || rmmod lzo_rs 2>/dev/null || { echo "lzo_rs stays loaded." && lzo-rs-status --holders; }
}

case ${1:-} in
start | stop) "$1" ;;
*) fail "the action is '${1:-}'" "pass start or stop" ;;
esac
