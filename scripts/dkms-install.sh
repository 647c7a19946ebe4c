#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Has dkms build and install one version for one kernel. If that fails, it shows why at once,
# because the next build overwrites the log.
# Usage: dkms-install.sh VERSION RELEASE
set -eu

version=$1 release=$2
log=/var/lib/dkms/lzo-rs/$version/build/make.log

case $(dkms status -m lzo-rs -v "$version" -k "$release") in *": installed"*) exit 0 ;; esac
# An old log may be from a build for another kernel.
rm -f "$log"
# This registers the source again if dkms has forgotten it. --force lets it replace a later version.
dkms install --force "lzo-rs/$version" -k "$release" && exit 0

exec >&2
[ ! -e "$log" ] || tail -n 30 "$log"
if kept=$(modinfo -k "$release" -F version lzo_rs 2>/dev/null); then
	echo "lzo-rs: $version was not installed for Linux $release, which keeps lzo-rs $kept"
else
	echo "lzo-rs: $version was not installed for Linux $release, which keeps its own LZO"
fi
echo "  Fix: remove the cause above, and run: dkms install --force lzo-rs/$version -k $release"
exit 1
