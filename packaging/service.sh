#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Loads or unloads lzo-rs, for lzo-rs.service.
# Usage: service start|stop
set -eu

PATCH=/sys/kernel/livepatch/lzo_rs_live
# Reading this makes lzo_rs_live call each LZO function, to test whether it reaches Rust.
PROOF=/sys/module/lzo_rs_live/parameters/redirected
# lzo-rs-check.timer starts only if this exists.
CHECKABLE=/run/lzo-rs.checkable

fail() { printf 'lzo-rs: %s\n  Fix: %s\n' "$1" "$2" >&2 && exit 1; }
loaded() { [ -e "/sys/module/$1/initstate" ]; }

# await COMMAND...: retries it until it succeeds, for up to a minute.
await() {
	for _ in $(seq 600); do
		! "$@" || return 0
		sleep 0.1
	done
	return 1
}

has_switched() { ! grep -qsx 1 $PATCH/transition; }
is_released() { ! grep -qs '^[1-9]' /sys/module/lzo_rs_live/refcnt; }

redirects() {
	await has_switched && proof=$(cat $PROOF 2>/dev/null) || return
	case $proof in *bypassed*) return 1 ;; esac
}

unload() {
	! loaded "$1" || rmmod "$1" || fail "$1 cannot be unloaded" "reboot to finish this change"
}

end_redirection() {
	! grep -qsx 1 $PATCH/enabled || echo 0 >$PATCH/enabled
	# A live patch holds its module until it has switched every task back. If that never
	# happens, rmmod says so.
	await is_released || true
	unload lzo_rs_live
}

stop() {
	rm -f $CHECKABLE
	end_redirection
	unload lzo_rs
}

start_redirection() {
	# Unload first: modprobe does nothing if the module is loaded but its redirection is off.
	if ! redirects; then
		end_redirection
		modprobe lzo_rs_live
		redirects || fail "lzo_rs_live does not redirect every call, so the C serves" \
			"see 'Redirection' in the manual's kernels.rst"
	fi
	if grep -q '^CONFIG_LTO_CLANG' $PROOF; then
		echo "With Clang's link-time optimisation," \
			"a built-in caller may keep its copy of the C."
	else
		touch $CHECKABLE
	fi
}

start_drivers() {
	# An initramfs loads the module without its crypto drivers, so it must be reloaded.
	! grep -qsx N /sys/module/lzo_rs/parameters/crypto_drivers || stop
	modprobe lzo_rs crypto_drivers=1
	loaded lzo_rs || fail "modprobe has not loaded lzo_rs, so the C serves" \
		"look for it in the output of 'modprobe --showconfig'"
}

start() {
	# With CONFIG_LZO_RUST, the kernel needs no module.
	loaded lzo_rs || [ ! -d /sys/module/lzo_rs ] || return 0
	version=$(modinfo --field version lzo_rs 2>/dev/null) ||
		fail "there are no modules for Linux $(uname -r)" \
			"see 'If a kernel gets no modules' in the manual's install.rst"
	# An initramfs may have loaded another version.
	! loaded lzo_rs || [ "$(cat /sys/module/lzo_rs/version)" = "$version" ] || stop
	obstacle=$(modinfo --field obstacle lzo_rs_live)
	if [ -z "$obstacle" ]; then
		start_redirection
	else
		start_drivers
		echo "Only the crypto API reaches Rust, as this kernel cannot redirect: $obstacle."
	fi
}

# If a start is killed, its modprobe may run on. It inherits this lock, so a stop waits for it.
umask 077
exec 9>/run/lzo-rs.lock
flock 9
case ${1:-} in
start | stop) "$1" ;;
*) fail "the action is '${1:-}'" "pass start or stop" ;;
esac
