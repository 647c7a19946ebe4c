# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154 # the kernel's command line sets $round
# Debian's own kernel follows the manual. The next boot has only what dkms installed.

. /tests/lib/debian.sh

expect_rust_serves() {
	await_patch lzo_rs_live
	served_by rust "encoder decoder" use_root_filesystem
	caller=zram0
	if ! grep -q lzo-rle "$ZRAM/comp_algorithm"; then
		caller=zswap
		swapoff --all
		swap_on /dev/vdb
	fi
	served_by rust "encoder decoder" use_swap
	sh /tests/status.sh --require $caller
	echo "$(uname -r): $caller swaps through Rust"
}

cp "/boot/config-$(uname -r)" /config
count_calls
if [ "$round" = 1 ]; then
	served_by c "encoder decoder" use_root_filesystem
	says "Built the standalone module" make
	sed -n 's/^  sudo //p' /tmp/said | sh -ex
	expect_rust_serves
	recipe live-patch
else
	expect "dkms to have installed it" "$(modinfo -n lzo_rs | grep -c updates/dkms)" = 1
	expect_rust_serves
fi
