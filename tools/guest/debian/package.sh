# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154 # the kernel's command line sets $round
# The package's life on Debian's own kernel: install, reboot, upgrade, disable, purge.

. /tests/lib/debian.sh

export DEBIAN_FRONTEND=noninteractive LZO_RS_CORE_CACHE=/root/core
flavour=$(uname -r | cut -d - -f 3-)

# keep_said COMMAND...
keep_said() {
	"$@" 2>&1 | tee /tmp/said
}

# follow PATTERN: runs what follows that in the status.
follow() {
	step=$(lzo-rs-status | sed -n "s/^$1//p")
	echo "# $step"
	sh -ec "${step:?}"
}

# expect_on rust|c
expect_on() {
	served_by "$1" "encoder decoder" use_root_filesystem
	served_by "$1" "encoder decoder" use_swap
	if [ "$1" = rust ]; then lzo-rs-status --check; else refused sh /tests/status.sh --check; fi
	echo "round $round, $(uname -r): $1 served"
}

choose_lzo() {
	sh /tests/status.sh | grep 'zram0 *(uses .*, not LZO)'
	sh -exc "$(sh /tests/status.sh | sed -n 's/^  For LZO: //p')"
	retry grep -q zram0 /proc/swaps
}

try_zswap_advice() {
	echo lz4 >"$ZSWAP/compressor"
	echo Y >"$ZSWAP/enabled"
	follow "  For LZO: "
	expect "zswap to use LZO" "$(cat "$ZSWAP/compressor")" = lzo-rle
	grep 'linux.* zswap.compressor=lzo-rle' /boot/grub/grub.cfg
	echo N >"$ZSWAP/enabled"
}

cp "/boot/config-$(uname -r)" /config
count_calls
case $round in
1)
	# On the cloud kernel, the crypto API would load the earlier release with these.
	load_in_tree_algorithms
	choose_lzo
	expect_on c
	# What the C has stored stays in swap through the installation.
	hold_in_swap
	cd /root/packages || exit
	recipe apt
	verify_held
	expect_on rust
	expect "only this version in dkms" "$(ls -d /var/lib/dkms/lzo-rs/[0-9]*)" = \
		"/var/lib/dkms/lzo-rs/$(cat /sys/module/lzo_rs/version)"
	expect "one lzo_rs.ko" "$(find "$MODULES/" -name 'lzo_rs.ko*')" = "$MODULES/updates/lzo-rs/lzo_rs.ko"
	[ "$flavour" != amd64 ] || try_zswap_advice
	;;
2)
	if [ "$flavour" = amd64 ]; then
		expect "the boot parameter to hold" "$(cat "$ZSWAP/compressor")" = lzo-rle
		echo N >"$ZSWAP/enabled"
	fi
	expect_on rust
	lzo-rs-status --json | perl -0ne 'exit !/"decompress_calls": [1-9]/'
	apt-mark hold "linux-headers-$flavour"
	apt-get install "linux-image-$flavour"
	;;
3)
	keep_said systemctl --failed --no-legend
	expect_said lzo-rs.service
	keep_said journalctl --boot --unit lzo-rs --output cat
	expect_said "Fix: apt install linux-headers-"
	sed -n 's/^ *Fix: \(.*\); then.*/\1/p' /tmp/said | tee /root/advice | grep -w "linux-headers-$flavour"
	expect_on c
	;;
4)
	# Back on the earlier kernel, the headers arrive as an upgrade brings them.
	expect_on rust
	apt-mark unhold "linux-headers-$flavour"
	recipe headers
	sh -e /root/advice
	;;
5)
	expect_on rust
	hold_in_swap
	recipe disable
	served_by c "encoder decoder" use_root_filesystem
	keep_said journalctl --boot --unit lzo-rs --output cat
	expect_said "zram0 stays on Rust"
	follow "zram0 stays on Rust. To release it: "
	retry grep -q zram0 /proc/swaps
	verify_held
	expect "lzo_rs to be gone" ! -e /sys/module/lzo_rs
	expect_on c
	;;
6)
	expect_on c
	systemctl enable --now lzo-rs
	expect_on rust
	hold_in_swap
	apt-get purge lzo-rs-dkms
	verify_held
	expect_on c
	expect "nothing to be left" -z "$(find /lib/modules/ /usr/src /usr/lib/lzo-rs* /var/lib/dkms /etc/systemd \
		-maxdepth 4 -name lzo-rs-0.3.0 -prune -o -name 'lzo[-_]rs*' -print 2>/dev/null)"
	lacks lzo_rs /lib/modules/*/modules.dep
	;;
esac
