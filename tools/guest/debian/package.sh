# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154 # the kernel's command line sets $round
# The packages' life on Debian's own kernel, with swap in use. prepare.sh has made them.

. /tests/lib/debian.sh

SERVICE=/usr/lib/lzo-rs/service
VERSION=$(sh scripts/version.sh)

# expect_on c|VERSION
expect_on() {
	if [ "$1" = c ]; then
		codec=c
		expect "lzo_rs to be gone" ! -e /sys/module/lzo_rs
		refused sh /tests/status.sh --check
	else
		codec=rust
		await_redirection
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

install_and_upgrade() {
	expect_on c
	(cd /root/packages && recipe apt)
	expect_on "$VERSION"
	if configured ZSWAP=y; then
		echo lzo-rle >"$ZSWAP/compressor"
		echo Y >"$ZSWAP/enabled"
		expect_on "$VERSION"
		lacks '^Zswapped: *0 ' /proc/meminfo
	fi
	cp "$(modinfo -n lzo_rs)" "$(modinfo -n lzo_rs_live)" /tmp
	(cd /root/packages/later && recipe apt)
	expect_on 9.0.0
	says "lzo-rs/9.0.0, $(uname -r), x86_64: installed" dkms status
	lacks "$VERSION" /tmp/said
	start_is_killed
	# As an initramfs from before the upgrade does.
	insmod /tmp/lzo_rs.ko crypto_drivers=0
	insmod /tmp/lzo_rs_live.ko
	systemctl start lzo-rs
	expect_on 9.0.0
}

# The host counts who reads the image, in the log of the next boot.
hibernate() {
	recipe initramfs-tools
	swap_on /dev/vdb
	sync
	cat /sys/block/vdb/dev >/sys/power/resume
	echo reboot >/sys/power/disk
	echo disk >/sys/power/state
	swapoff /dev/vdb
	expect_on 9.0.0
}

check_fails_visibly() {
	systemctl is-active lzo-rs-check.timer
	await sh -c "journalctl --boot --unit lzo-rs-check | grep 'Every LZO call reaches Rust'"
	live_off
	refused systemctl start lzo-rs-check
	says lzo-rs-check.service systemctl --failed --no-legend
	systemctl restart lzo-rs
	await_redirection
	systemctl start lzo-rs-check
}

disable_and_purge() {
	recipe disable
	expect_on c
	refused systemctl is-active lzo-rs-check.timer
	systemctl enable --now lzo-rs
	expect_on 9.0.0
	recipe purge
	expect_on c
	expect "nothing to be left" -z "$(find /lib/modules/ /usr/src /usr/lib /usr/share /var/lib/dkms /etc/systemd/system \
		-maxdepth 4 -name '*lzo[-_]rs*')"
	lacks lzo_rs /lib/modules/*/modules.dep
}

drivers_serve_without_redirection() {
	systemctl stop lzo-rs
	live=$(modinfo -n lzo_rs_live)
	mv "$live" /tmp/live
	modprobe lzo_rs
	lacks 'lzo_rs$' /proc/crypto
	systemctl start lzo-rs
	says lzo-rle-rs-scomp cat /proc/crypto
	mv /tmp/live "$live"
	systemctl restart lzo-rs
}

built_modules() {
	dpkg --remove dkms
	cd /root/packages || exit
	dpkg --install lzo-rs-common_*.deb next/*.deb
	expect_on c
	refused systemctl start lzo-rs
	says "there are no modules for Linux $(uname -r)" journalctl --boot --unit lzo-rs
	recipe board
	expect_on "$VERSION"
	drivers_serve_without_redirection
	dpkg --install next/*.deb
	dpkg --purge "$(dpkg-deb --field next/*.deb Package)"
	expect_on "$VERSION"

	echo 1 >/proc/sys/kernel/modules_disabled
	says "Operation not permitted" sh -c "! $SERVICE stop"
	lacks patch /tmp/said
	served_by c decoder verify_held
}

cp "/boot/config-$(uname -r)" /config
count_calls
hold_in_swap
if [ "$round" = 1 ]; then
	install_and_upgrade
	if configured HIBERNATION=y && configured ZSWAP=y; then hibernate; else recipe dracut; fi
else
	dmesg | grep 'enabling patch\|BTRFS info' | sed -n 1p | grep "enabling patch 'lzo_rs_live'"
	expect_on 9.0.0
	check_fails_visibly
	disable_and_purge
	built_modules
fi
