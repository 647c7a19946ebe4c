#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# The steps that dkms.conf gives to dkms.
# Usage: dkms.sh STEP /lib/modules/RELEASE DKMS_DIRECTORY_OF_THE_BUILD [KDIR [KEY CERTIFICATE]]
set -eu
cd "$(dirname "$0")/.."
. scripts/common.sh
. scripts/preflight.sh
. scripts/kbuild.sh
. scripts/loadable.sh
. scripts/updates.sh
. scripts/reminders.sh

step=$1 modules=$2 staged=$3/staged log=$3/log/make.log
release=${modules##*/}
root=${modules%/lib/modules/*}
root=${root%/usr}
dkms_package=${3%/*/*/*}
# Removing version 0.1.0 would take an lzo_rs.ko in updates or updates/dkms for its own.
destination=updates/lzo-rs
export KDIR="${4:-}"

can_build() {
	[ -x scripts/dkms.sh ] ||
		fail "dkms cannot run $(pwd -P)/scripts/dkms.sh" "make it executable"
	preflight
}

build_receipt() {
	sh scripts/clean.sh
	locate_kernel
	kbuild M="$PWD/builds/dkms" modules
}

# sign_and_stage KEY CERTIFICATE: strips and signs as dkms would.
sign_and_stage() {
	for module in ./*.ko; do
		strip --strip-debug "$module"
		if [ "$(config MODULE_SIG)" = y ] && [ -f "$2" ]; then
			"$KDIR/scripts/sign-file" "$(config MODULE_SIG_HASH)" "$1" "$2" "$module"
		fi
	done
	stage "$PWD/staged"
}

verify() {
	if [ ! -d "$staged" ]; then
		grep -sA 1 '^lzo-rs: ' "$log" >&2 || true
		fail "the modules did not build for $release" "see $log"
	fi
	check_loadable
}

warn_not_installed() {
	which="lzo-rs/$(package_version) -k $release"
	echo "lzo-rs: NOT installed for $release, whatever dkms says. After the fix, run:" >&2
	echo "  dkms unbuild $which && dkms install $which" >&2
}

remind_of_other_versions() {
	for source in "$dkms_package"/[0-9]*/source; do
		version=$(basename "${source%/*}")
		[ "$version" = "$(package_version)" ] ||
			echo "dkms may go back to lzo-rs $version. Remove it: dkms remove lzo-rs/$version --all"
	done
}

case $step in
preflight) can_build ;;
build | try-build)
	build_receipt
	if sh scripts/build.sh; then
		sign_and_stage "$5" "$6"
	else
		[ "$step" = try-build ]
	fi
	;;
keep)
	[ -d staged ] || exit 0
	cp -R staged "$staged.partial"
	mv "$staged.partial" "$staged"
	;;
verify) verify ;;
install)
	trap '[ $? = 0 ] || warn_not_installed' EXIT
	verify
	install_staged
	remind_after_install
	remind_of_other_versions
	;;
remove)
	remove_installed
	remind_after_removal
	;;
esac
