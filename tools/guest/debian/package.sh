# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154 # the kernel's command line sets $round
# The packages' life on Debian's own kernel, with swap in use. prepare.sh has made them.

. /tests/lib/debian.sh

SERVICE=/usr/lib/lzo-rs/service
FIRST=$(dpkg-deb --field /root/packages/lzo-rs-dkms_*.deb Version)
LATER=$(dpkg-deb --field /root/packages/later/*.deb Version)
BUILT=$(dpkg-deb --field /root/packages/lzo-rs-common_*.deb Version)

# expect_on c|VERSION
expect_on() {
	if [ "$1" = c ]; then
		codec=c
		expect "lzo_rs to be gone" ! -e /sys/module/lzo_rs
		refused sh /tests/status.sh --check
	else
		codec=rust
		expect "the version" "$(cat /sys/module/lzo_rs/version /sys/module/lzo_rs_live/version | uniq)" = "$1"
		lacks 'lzo_rs$' /proc/crypto
		lzo-rs-status --require zram0
	fi
	served_by $codec decoder verify_held
	served_by $codec "encoder decoder" use_root_filesystem
	served_by $codec encoder hold_in_swap
	echo "round $round: $1 served"
}

start_is_killed() {
	systemctl stop lzo-rs
	for delay in 0.1 0.2 0.3 0.4 0.6 0.8 1.2; do
		$SERVICE start &
		sleep $delay
		kill $! || true
		wait $! || true
		$SERVICE stop
		sleep 1
		expect "nothing to stay after $delay s" ! -e /sys/module/lzo_rs
	done
}

# install_from DIRECTORY RECIPE: a good install complains of nothing.
install_from() {
	(cd "$1" && says "Setting up lzo-rs" recipe "$2")
	lacks 'disabled or a static\|reboot\|[Ff]ailed' /tmp/said
	expect "no reboot to be asked for" ! -e /run/reboot-required
}

# expect_images_to_hold COUNT: of the two kernels' initramfs, so many have our modules.
expect_images_to_hold() {
	for image in /boot/initrd.img-*; do lsinitramfs "$image"; done >/tmp/listed
	expect "$1 images with lzo_rs" "$(grep -c '/lzo_rs\.ko' /tmp/listed)" = "$1"
}

start_ends_with_rust() {
	echo 0 >"$LIVE/enabled"
	$SERVICE start
	expect_on "$LATER"

	systemctl stop lzo-rs
	echo 'install lzo_rs_live /bin/true' >/etc/modprobe.d/test.conf
	refused systemctl start lzo-rs
	says "does not redirect every call" journalctl --boot --unit lzo-rs
	rm /etc/modprobe.d/test.conf
	systemctl start lzo-rs
}

install_and_upgrade() {
	expect_on c
	install_from /root/packages apt
	expect_on "$FIRST"
	if configured ZSWAP=y; then
		echo lzo-rle >"$ZSWAP/compressor"
		echo Y >"$ZSWAP/enabled"
		expect_on "$FIRST"
		lacks '^Zswapped: *0 ' /proc/meminfo
	fi
	cp "$(modinfo -n lzo_rs)" "$(modinfo -n lzo_rs_live)" /tmp
	install_from /root/packages/later apt
	expect_on "$LATER"
	says "lzo-rs/$LATER, $(uname -r), x86_64: installed" dkms status
	lacks "$FIRST" /tmp/said
	start_is_killed
	# As an initramfs from before the upgrade does.
	insmod /tmp/lzo_rs.ko crypto_drivers=0
	insmod /tmp/lzo_rs_live.ko
	systemctl start lzo-rs
	expect_on "$LATER"
	start_ends_with_rust
}

# The host counts who reads the image, in the log of the next boot.
hibernate() {
	swap_on /dev/vdb
	sync
	cat /sys/block/vdb/dev >/sys/power/resume
	echo reboot >/sys/power/disk
	echo disk >/sys/power/state
	swapoff /dev/vdb
	expect_on "$LATER"
}

add_second_kernel() {
	apt-get install /root/packages/linux-image-*.deb
	expect "modules for both kernels" "$(dkms status | grep -c "^lzo-rs/$LATER.*installed")" = 2
}

swap_waits_for_rust() {
	systemctl show --property After dev-zram0.swap | grep -w lzo-rs.service
	# The other flavour has zram-tools, whose unit starts late in any case.
	[ -e /etc/default/zramswap ] ||
		systemctl show --property After systemd-zram-setup@zram1.service | grep -w lzo-rs.service
}

check_fails_visibly() {
	systemctl is-active lzo-rs-check.timer
	await sh -c "journalctl --boot --unit lzo-rs-check | grep 'Every LZO call reaches Rust'"
	for action in restart stop; do
		live_off
		refused systemctl start lzo-rs-check
		says lzo-rs-check.service systemctl --failed --no-legend
		systemctl $action lzo-rs
		expect "no unit to be listed as failed" -z "$(systemctl --failed --no-legend)"
	done
	systemctl start lzo-rs
	systemctl is-active lzo-rs-check.timer
	systemctl start lzo-rs-check
}

disable_and_purge() {
	recipe disable
	recipe initramfs-tools-off
	expect_on c
	expect_images_to_hold 0
	refused systemctl is-active lzo-rs-check.timer

	systemctl enable --now lzo-rs
	recipe initramfs-tools
	expect_on "$LATER"
	expect_images_to_hold 2
	recipe purge
	expect_on c
	expect_images_to_hold 0
	left=$(find /lib/modules/ /usr/src /usr/lib /usr/share /var/lib/dkms /etc/kernel \
		/etc/systemd/system -maxdepth 4 -name '*lzo[-_]rs*')
	expect "nothing to be left" -z "$left"
	lacks lzo_rs /lib/modules/*/modules.dep
}

drivers_serve_without_redirection() {
	systemctl stop lzo-rs
	cp /root/packages/refusing.ko "$(modinfo -n lzo_rs_live)"
	refused modprobe lzo_rs_live
	dmesg | grep "lzo_rs_live: this kernel cannot redirect: a test forbids it"
	modprobe lzo_rs
	lacks 'lzo_rs$' /proc/crypto
	systemctl start lzo-rs
	says lzo-rle-rs-scomp cat /proc/crypto
	says "cannot redirect: a test forbids it" journalctl --boot --unit lzo-rs
	refused systemctl is-active lzo-rs-check.timer
}

held_module_asks_for_a_reboot() {
	device=/sys/block/zram$(cat /sys/class/zram-control/hot_add)
	echo lzo-rle >"$device/comp_algorithm"
	echo 1M >"$device/disksize"
	says "is in use and stays loaded; a reboot finishes" dpkg --install lzo-rs-modules-*.deb
	expect "a reboot to be asked for" -e /run/reboot-required
	grep -x "lzo-rs-modules-$(uname -r)" /run/reboot-required.pkgs
	systemctl is-active lzo-rs
	echo 1 >"$device/reset"
	systemctl restart lzo-rs
}

# As on Arch, where a kernel's upgrade deletes the modules of the one that runs.
loaded_modules_outlast_their_files() {
	mv "$UPDATES" /tmp/updates
	says "has no modules to replace it; a reboot finishes" /usr/lib/lzo-rs/apply install
	mv /tmp/updates "$UPDATES"
	expect_on "$BUILT"
}

built_modules() {
	dpkg --remove dkms
	cd /root/packages || exit
	dpkg --install lzo-rs-common_*.deb next/*.deb
	expect_on c
	refused systemctl start lzo-rs
	says "there are no modules for Linux $(uname -r)" journalctl --boot --unit lzo-rs
	install_from . board
	expect_on "$BUILT"
	drivers_serve_without_redirection
	held_module_asks_for_a_reboot
	loaded_modules_outlast_their_files
	dpkg --install next/*.deb
	dpkg --purge "$(dpkg-deb --field next/*.deb Package)"
	expect_on "$BUILT"

	echo 1 >/proc/sys/kernel/modules_disabled
	says "Operation not permitted" sh -c "! $SERVICE stop"
	grep "reboot to finish" /tmp/said
	served_by c decoder verify_held
}

cp "/boot/config-$(uname -r)" /config
count_calls
hold_in_swap
case $round in
1)
	install_and_upgrade
	if configured HIBERNATION=y && configured ZSWAP=y; then
		recipe initramfs-tools
		hibernate
		add_second_kernel
	else
		add_second_kernel
		recipe dracut
	fi
	;;
2)
	dmesg | grep 'enabling patch\|BTRFS info' | sed -n 1p | grep "enabling patch 'lzo_rs_live'"
	expect_on "$LATER"
	swap_waits_for_rust
	check_fails_visibly
	disable_and_purge
	;;
3) expect_on c ;;
4) built_modules ;;
esac
