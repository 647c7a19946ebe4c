#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Puts the files of a package under ROOT: the source for dkms, or else modules that are built.
# Usage: files.sh ROOT [DIRECTORY_WITH_STAGED_MODULES_FOR_A_RELEASE]
set -eu

root=$1
install -D -m 755 scripts/status.sh "$root/usr/bin/lzo-rs-status"
install -D -m 755 packaging/service.sh "$root/usr/lib/lzo-rs/service"
install -D -m 755 packaging/setup.sh "$root/usr/lib/lzo-rs/setup"
install -D -m 644 packaging/modprobe.conf "$root/usr/lib/modprobe.d/lzo-rs.conf"
install -D -m 644 packaging/lzo-rs.service "$root/usr/lib/systemd/system/lzo-rs.service"

if [ $# = 1 ]; then
	tree=$root/usr/src/lzo-rs-$(sh scripts/version.sh)
	files=$(find Cargo.toml Kbuild Makefile dkms.conf lzo_rs.rs lzo_rs_core.rs lzo_rs lzo_rs_core \
		builds/dkms builds/standalone scripts -type f -regextype posix-extended \
		-regex '(.*/)?(Kbuild(\.[a-z]+)?|Makefile|[A-Za-z_-]+\.(awk|c|conf|h|rs|sh|toml))' \
		! -name bindings_generated.rs)
else
	tree=$root/usr/lib/lzo-rs
	files=$(printf '%s\n' scripts/common.sh scripts/install/apply.sh scripts/install/loadable.sh \
		scripts/install/reminders.sh scripts/install/updates.sh)
	cp -R "$2" "$tree/staged"
	chmod -R u=rwX,go=rX "$tree/staged"
fi
for file in $files; do
	read -r first <"$file"
	install -D -m "$([ "$first" = '#!/bin/sh' ] && echo 755 || echo 644)" "$file" "$tree/$file"
done
