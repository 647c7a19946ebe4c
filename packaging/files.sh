#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Puts under ROOT the files that keep lzo-rs on, and with `dkms` the source too.
# Usage: files.sh ROOT [dkms]
set -eu

root=$1
install -D -m 755 scripts/status.sh "$root/usr/bin/lzo-rs-status"
install -D -m 755 packaging/service.sh "$root/usr/lib/lzo-rs/service"
install -D -m 644 packaging/modprobe.conf "$root/usr/lib/modprobe.d/lzo-rs.conf"
install -D -m 644 packaging/lzo-rs.preset "$root/usr/lib/systemd/system-preset/80-lzo-rs.preset"
install -D -m 644 -t "$root/usr/lib/systemd/system" packaging/*.service packaging/*.timer
install -D -m 644 -t "$root/usr/share/doc/lzo-rs" Documentation/*
[ "${2:-}" = dkms ] || exit 0

install -D -m 755 packaging/dkms.sh "$root/usr/lib/lzo-rs/dkms"
files=$(sh scripts/sources.sh)
for file in $files; do
	read -r first <"$file"
	install -D -m "$([ "$first" = '#!/bin/sh' ] && echo 755 || echo 644)" "$file" "$root/usr/share/lzo-rs/$file"
done
sh scripts/version.sh >"$root/usr/share/lzo-rs/from-package"
