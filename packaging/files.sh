#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Installs the services, scripts and manual under ROOT. `source` adds the source for dkms, and
# `autoinstall` also asks dkms to build it for each new kernel.
# Usage: files.sh ROOT [source|autoinstall]
set -eu

root=$1
units=$root/usr/lib/systemd/system
install -D -m 755 scripts/status.sh "$root/usr/bin/lzo-rs-status"
install -D -m 755 packaging/service.sh "$root/usr/lib/lzo-rs/service"
install -D -m 755 packaging/apply.sh "$root/usr/lib/lzo-rs/apply"
install -D -m 644 packaging/modprobe.conf "$root/usr/lib/modprobe.d/lzo-rs.conf"
install -D -m 644 packaging/lzo-rs.preset "$units-preset/80-lzo-rs.preset"
install -D -m 644 -t "$units" packaging/*.service packaging/*.timer
for unit in swap systemd-zram-setup@.service; do
	install -D -m 644 packaging/after-lzo-rs.conf "$units/$unit.d/lzo-rs.conf"
done
install -D -m 644 packaging/after-modules.conf \
	"$units/systemd-hibernate-resume.service.d/lzo-rs.conf"
install -D -m 644 -t "$root/usr/share/doc/lzo-rs" CHANGELOG.md Documentation/*
[ -n "${2:-}" ] || exit 0

source=$root/usr/share/lzo-rs
install -D -m 755 packaging/dkms.sh "$root/usr/lib/lzo-rs/dkms"
files=$(sh scripts/sources.sh)
for file in $files; do
	read -r first <"$file"
	mode=644
	[ "$first" != '#!/bin/sh' ] || mode=755
	install -D -m $mode "$file" "$source/$file"
done
sh scripts/version.sh >"$source/from-package"
[ "$2" != autoinstall ] || echo 'AUTOINSTALL="yes"' >>"$source/dkms.conf"
