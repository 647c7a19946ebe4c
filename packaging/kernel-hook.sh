#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Debian runs this for a new kernel image and for new headers. It does for lzo-rs what dkms's own
# hooks do for a module with AUTOINSTALL, but it never fails the kernel's package.
# Usage: dkms-lzo-rs RELEASE

version=@VERSION@
release=$1
source=/usr/src/lzo-rs-$version

# Whether to build for this kernel. It honours the settings that turn dkms's own autoinstall off.
wanted() (
	AUTOINSTALL=yes
	for name in lzo-rs{,"-$version"{,"-$release"{,"-$(uname -m)"}}}; do
		# shellcheck disable=SC1090 # the administrator's file
		[[ ! -e /etc/dkms/$name.conf ]] || . "/etc/dkms/$name.conf"
	done
	[[ $AUTOINSTALL == [yY]* && ! -e /etc/dkms/no-autoinstall ]]
)

# The kernel's package may be using stdin and stdout to talk to debconf.
exec </dev/null >&2

# The source may be gone: this hook stays when the package is removed but not purged.
[[ -d $source && -e /lib/modules/$release/build/Makefile ]] && wanted || exit 0

if [[ $0 != */preinst.d/* ]]; then
	sh "$source/scripts/dkms-install.sh" "$version" "$release"
elif [[ -d /var/lib/dkms/lzo-rs/$version/$release ]]; then
	# Another build of the same release is replacing the kernel, and needs modules of its own.
	dkms unbuild "lzo-rs/$version" -k "$release"
fi
exit 0
