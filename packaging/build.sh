#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Makes a package in the project's directory.
# Usage: build.sh deb|deb-binary|rpm|pkgbuild
set -eu
. scripts/common.sh
. scripts/build/kernel.sh

# need COMMAND PACKAGE
need() { have "$1" || fail "$1 is not installed" "$(install_fix "$2")"; }

# recipe FILE: copies packaging/FILE to the work directory, with the version filled in.
recipe() { sed "s/@VERSION@/$ours/g" "packaging/$1" >"$work/$1"; }

# build_deb PACKAGE_PATTERN OPTION...
build_deb() {
	need dh debhelper
	awk -v RS= -v ORS='\n\n' "NR == 1 || /^Package: $1/" packaging/debian/control |
		sed "s/@NAME@/${name:-}/; s/@RELEASE@/${release:-}/" >"$tree/debian/control"
	cat >"$tree/debian/changelog" <<-END
		lzo-rs ($ours) unstable; urgency=medium

		  * The changes are in /usr/share/doc/lzo-rs/CHANGELOG.md.

		 -- $(sed -n 's/^Maintainer: //p' packaging/debian/control)  $(date -R)
	END
	shift
	(cd "$tree" && dpkg-buildpackage --no-sign --no-check-builddeps --build=binary "$@")
}

build_binary_deb() {
	ask_kbuild >&2
	# Stripping would remove the module's signature.
	grep -qs 'Module signature appended' lzo_rs.ko || export INSTALL_MOD_STRIP=1
	INSTALL_MOD_PATH=$tree/built MODLIB='' sh scripts/install.sh install
	name=$(echo "$release" | tr '[:upper:]' '[:lower:]' | tr -c 'a-z0-9+.\n' -)
	files=$tree/debian/lzo-rs-modules-$name
	echo 'built/lib .' >"$files.install"
	cp packaging/debian/lzo-rs-dkms.triggers "$files.triggers"
	for script in postinst prerm postrm; do
		sed "s/@RELEASE@/$release/" packaging/debian/modules.script >"$files.$script"
	done
	case $arch in
	x86*) debian_arch=amd64 ;;
	arm) debian_arch=armhf ;;
	riscv) debian_arch=riscv64 ;;
	loongarch) debian_arch=loong64 ;;
	*) debian_arch=$arch ;;
	esac
	build_deb 'lzo-rs-(common|modules)' --host-arch "${DEB_HOST_ARCH:-$debian_arch}"
}

ours=$(sh scripts/version.sh) work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'exit 1' HUP INT TERM
umask 022
# The package formats all build from a release's source tree. Assemble the parts that they need.
sh packaging/files.sh "$work/root" source
tree=$work/lzo-rs-$ours
mv "$work/root/usr/share/lzo-rs" "$tree"
cp -R packaging packaging/debian Documentation CHANGELOG.md COPYING "$tree"
tar --create --gzip --file "$tree.tar.gz" --directory "$work" "${tree##*/}"

case $1 in
deb) build_deb lzo-rs-dkms ;;
deb-binary) build_binary_deb ;;
rpm)
	need rpmbuild rpm
	recipe lzo-rs.spec
	rpmbuild -bb --define "_topdir $work" --define "_sourcedir $work" --define "_rpmdir $work" \
		--define '_rpmfilename %%{NAME}-%%{VERSION}-%%{RELEASE}.%%{ARCH}.rpm' \
		"$work/lzo-rs.spec"
	;;
pkgbuild)
	need makepkg makepkg
	need pacman pacman-package-manager
	recipe PKGBUILD
	cp packaging/lzo-rs.install "$work"
	# makepkg refuses to run as root.
	as_user=
	if [ "$(id -u)" = 0 ]; then
		chown -R 65534 "$work"
		as_user="setpriv --reuid 65534 --regid 65534 --clear-groups"
	fi
	(cd "$work" && HOME=$work PKGDEST=$work $as_user makepkg --nodeps)
	;;
esac
for package in "$work"/*.deb "$work"/*.rpm "$work"/*.pkg.tar*; do
	[ ! -f "$package" ] || { cp "$package" . && echo "Made ${package##*/}"; }
done
