#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# The steps that dkms.conf gives to dkms.
# Usage: dkms.sh STEP /lib/modules/RELEASE DKMS_DIRECTORY_OF_THE_BUILD [KDIR [KEY CERTIFICATE]]
set -eu
cd "$(dirname "$0")/../.."
. scripts/build/preflight.sh
. scripts/install/stage.sh

step=$1 modules=$2 staged=$3/staged log=$3/log/make.log ours=$(sh scripts/version.sh)
export KDIR="${4:-}" dkms_package="${3%/*/*/*}"

# sign_and_stage KEY CERTIFICATE: strips and signs as dkms would.
sign_and_stage() {
	for module in ./*.ko; do
		strip --strip-debug "$module"
		! on MODULE_SIG || [ ! -f "$2" ] || "$KDIR/scripts/sign-file" "$(config MODULE_SIG_HASH)" "$1" "$2" "$module"
	done
	stage "$PWD/staged"
}

apply_staged() {
	if [ ! -d "$staged" ]; then
		grep -sA 1 '^lzo-rs: ' "$log" >&2 || true
		fail "the modules did not build for ${modules##*/}" "see $log"
	fi
	# Removing version 0.1.0 would take an lzo_rs.ko in updates or updates/dkms for its own.
	sh scripts/install/apply.sh "$step" "$modules" "$staged" lzo-rs
}

warn_not_installed() {
	which="lzo-rs/$ours -k ${modules##*/}"
	echo "lzo-rs: NOT installed for ${modules##*/}, whatever dkms says. After the fix, run:" >&2
	echo "  dkms unbuild $which && dkms install $which" >&2
}

case $step in
preflight)
	[ -x scripts/install/dkms.sh ] || fail "dkms cannot run $(pwd -P)/scripts/install/dkms.sh" "make it executable"
	preflight
	# dkms would take it for a failure if not even its empty module built.
	on MODULES || fail "CONFIG_MODULES is off in $KDIR" "use a kernel that has it"
	[ -f "$KDIR/Module.symvers" ] || fail "$KDIR has no Module.symvers" "run a full 'make' there"
	;;
build | try-build)
	sh scripts/build/clean.sh
	ask_kbuild
	kbuild M="$PWD/builds/dkms" modules
	if sh scripts/build/modules.sh; then sign_and_stage "$5" "$6"; else [ "$step" = try-build ]; fi
	;;
keep)
	[ -d staged ] || exit 0
	cp -R staged "$staged.partial"
	mv "$staged.partial" "$staged"
	;;
verify) apply_staged ;;
install)
	trap '[ $? = 0 ] || warn_not_installed' EXIT
	apply_staged
	for source in "$dkms_package"/[0-9]*/source; do
		other=$(basename "${source%/*}")
		[ "$other" = "$ours" ] || echo "dkms may go back to lzo-rs $other. Remove it: dkms remove lzo-rs/$other --all"
	done
	;;
remove) sh scripts/install/apply.sh remove "$modules" ;;
esac
