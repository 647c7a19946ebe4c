#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Makes a package's install or removal take effect in the running kernel, or asks for a reboot.
# Usage: apply install|remove
set -eu

UNIT=lzo-rs.service
MODULE=/sys/module/lzo_rs

loaded() { [ -e $MODULE/initstate ]; }
installed_version() { modinfo --field version lzo_rs 2>/dev/null; }

# Whether lzo_rs is in use by anything but lzo_rs_live, which the unit unloads first.
held() {
	ours=0
	[ ! -e $MODULE/holders/lzo_rs_live ] || ours=1
	[ "$(cat $MODULE/refcnt)" -gt $ours ]
}

# unit ACTION: the unit reports its own failure, which must not fail the package.
unit() {
	if [ -n "${DPKG_MAINTSCRIPT_PACKAGE:-}" ]; then
		deb-systemd-invoke "$1" $UNIT || true
	else
		systemctl "$1" $UNIT || true
	fi
}

# ask_for_reboot REASON
ask_for_reboot() {
	echo "lzo-rs: version $(cat $MODULE/version) $1; a reboot finishes this change" >&2
	[ -n "${DPKG_MAINTSCRIPT_PACKAGE:-}" ] || return 0
	touch /run/reboot-required
	grep -qsx "$DPKG_MAINTSCRIPT_PACKAGE" /run/reboot-required.pkgs ||
		echo "$DPKG_MAINTSCRIPT_PACKAGE" >>/run/reboot-required.pkgs
}

# Restarts only if the new modules can replace the old, as it would otherwise just turn lzo-rs off.
after_install() {
	systemctl daemon-reload
	systemctl --quiet is-enabled $UNIT || systemctl --quiet is-active $UNIT || return 0
	if loaded && ! installed_version >/dev/null; then
		ask_for_reboot "stays loaded, as Linux $(uname -r) has no modules to replace it"
	elif loaded && held; then
		ask_for_reboot "is in use and stays loaded"
	else
		unit restart
		! loaded || [ "$(cat $MODULE/version)" = "$(installed_version)" ] ||
			ask_for_reboot "stays loaded"
	fi
}

before_removal() {
	unit stop
	! loaded || ask_for_reboot "stays loaded"
}

[ -d /run/systemd/system ] || exit 0
# A container would see the modules of its host.
! systemd-detect-virt --quiet --container || exit 0
if [ "$1" = install ]; then after_install; else before_removal; fi
