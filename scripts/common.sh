# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# Helpers for the scripts that work on a user's kernel.

# obstacle CAUSE FIX
obstacle() {
	printf 'lzo-rs: %s\n  Fix: %s\n' "$1" "$2"
}

# fail CAUSE FIX
fail() {
	obstacle "$@" >&2
	exit 1
}

have() {
	command -v "$1" >/dev/null
}

# As debian-12.
distribution() (
	[ ! -r /etc/os-release ] || . /etc/os-release
	echo "${ID:-}-${VERSION_ID:-}"
)

# install_fix PACKAGE...: by Debian's names.
install_fix() {
	if have apt; then echo "sudo apt install $*"; else echo "install $*"; fi
}

headers_fix() {
	if [ "$KDIR" = "/lib/modules/$(uname -r)/build" ]; then
		echo "$(install_fix "linux-headers-$(uname -r)"), or name another kernel: make KDIR=/path/to/build"
	else
		echo "pass the kernel's headers, or the tree in which it was built: make KDIR=/path/to/build"
	fi
}

# config NAME [DIRECTORY]: the value of CONFIG_NAME there or in $KDIR, without quotes.
config() {
	sed -n "s/^CONFIG_$1=//p" "${2:-$KDIR}/.config" | tr -d '"'
}

package_version() {
	sh scripts/version.sh
}

# older_than A B: whether version A comes before version B.
older_than() {
	[ "$1" != "$2" ] && [ "$(printf '%s\n' "$1" "$2" | sort -V | head -n 1)" = "$1" ]
}

# source_version DIR: the version in the top Makefile of a kernel source tree.
source_version() {
	awk '$1 == "VERSION" { v = $3 } $1 == "PATCHLEVEL" { print v "." $3; exit }' \
		"$1/Makefile" 2>/dev/null
}

# Makes KDIR absolute, and sets `srctree` to the source that belongs to it.
# shellcheck disable=SC2034
locate_kernel() {
	[ -d "$KDIR" ] || fail "there is no directory $KDIR" "$(headers_fix)"
	KDIR=$(CDPATH='' cd -- "$KDIR" && pwd -P)
	srctree=$KDIR
	if [ -d "$KDIR/source" ]; then
		srctree=$KDIR/source
	elif [ ! -f "$KDIR/include/linux/kernel.h" ] && [ -f "$KDIR/Makefile" ]; then
		# Debian's headers: the Makefile includes the one in the common package.
		included=$(sed -n 's|^include \(.*\)/Makefile$|\1|p' "$KDIR/Makefile" | head -n 1)
		srctree=${included:-$KDIR}
	fi
}

# Names the kernel in $KDIR closely enough to notice a change of it.
# Kbuild records this directory's path too, and would install from the old one after a move.
kernel_identity() {
	echo "$KDIR $PWD"
	cat "$KDIR/.config" "$KDIR/Module.symvers" 2>/dev/null | cksum
}

built_for_this_kernel() {
	[ "$(cat .built-for 2>/dev/null)" = "$(kernel_identity)" ]
}
