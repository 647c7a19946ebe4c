# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154 # the host sets them
# Runs in the system's chroot, while there is a network. It makes the packages for package.sh, and
# tries there what needs no boot. $flavour names the kernel, and $updates the source of a later one.

# make_version VERSION TARGET DIRECTORY
make_version() {
	sed -i "/^\[workspace.package/,/^version/s/^version = .*/version = \"$1\"/" Cargo.toml
	make "$2" KDIR="/lib/modules/$release/build"
	mkdir -p "/root/packages/$3"
	mv ./*.deb "/root/packages/$3"
}

# expect_installed [VERSION RELEASE]...: as dkms says, and as modprobe would find.
expect_installed() {
	wanted=
	while [ $# != 0 ]; do
		wanted="$wanted lzo-rs/$1,$2,x86_64:installed"
		for module in lzo_rs lzo_rs_live; do expect "$module $1" "$(modinfo -k "$2" -F version $module)" = "$1"; done
		shift 2
	done
	expect "dkms to say so" "$(dkms status | grep installed | tr -d ' ' | sort | xargs)" = "$(echo "$wanted" | xargs -n 1 | sort | xargs)"
}

. /tests/lib/debian.sh
apt-get install "linux-image-$flavour" debhelper make
release=$(ls /lib/modules)
cp -R /root/lzo-rs /tmp/project
cd /tmp/project || exit
version=$(sh scripts/version.sh)
make_version 9.0.0 deb later
echo 'compile_error!("broken");' >>lzo_rs_core.rs
make_version 8.0.0 deb broken
cp /root/lzo-rs/lzo_rs_core.rs .
make_version "$version" deb .

echo "The package brings no headers, and builds once they come"
apt-get install /root/packages/lzo-rs-dkms_*.deb
expect "no headers" ! -e "/lib/modules/$release/build"
apt-get install "linux-headers-$flavour"
expect_installed "$version" "$release"
make_version "$version" deb-binary .
sed -i "s/$release/9.9.9-next/" "/lib/modules/$release/build/include/generated/utsrelease.h"
make_version "$version" deb-binary next
sed -i "s/9.9.9-next/$release/" "/lib/modules/$release/build/include/generated/utsrelease.h"
rm /root/packages/next/lzo-rs-common*
make KDIR="/lib/modules/$release/build" redirect-means= redirect-obstacle="a test forbids it"
cp lzo_rs_live.ko /root/packages/refusing.ko

echo "A version that does not compile costs no kernel its modules, or its package"
says "which keeps lzo-rs $version" dpkg --install /root/packages/broken/*.deb
expect_installed "$version" "$release"
echo "deb $updates main" >/etc/apt/sources.list.d/updates.list
apt-get update
says "which keeps its own LZO" apt-get install "linux-image-$flavour" "linux-headers-$flavour"
grep "error: broken" /tmp/said
later=$(find /lib/modules/ -mindepth 1 -maxdepth 1 ! -name "$release" -printf %f)
expect_installed "$version" "$release"

# The guest installs the later kernel again. Its headers stay, as they are slow to unpack there.
apt-get purge lzo-rs-dkms "linux-image-$later" debhelper
expect_installed
(cd /root/packages && apt-get download "linux-image-$later")
echo "releases: $release $later"
