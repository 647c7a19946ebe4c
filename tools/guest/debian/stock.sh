# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154 # the kernel's command line sets $round
# Debian's own kernel follows the manual. The next boot has only what dkms installed.

. /tests/lib/debian.sh

expect_rust_serves() {
	await_patch lzo_rs_live
	served_by rust "encoder decoder" use_root_filesystem
	expect_status "btrfs Rust (live patch) Rust (live patch)"
	if grep -qF '[lzo-rle]' "$ZRAM/comp_algorithm"; then
		caller=zram0
	else
		caller=zswap
		recipe zswap
	fi
	served_by rust "encoder decoder" use_swap
	expect_status "$caller Rust"
	echo "$(uname -r): $caller swaps through Rust"
}

cp "/boot/config-$(uname -r)" /config
count_calls
if [ "$round" = 1 ]; then
	served_by c "encoder decoder" use_root_filesystem
	make | tee /tmp/said
	expect_said "Built the standalone module"
	recipe switch
	expect_rust_serves
	recipe live-patch
else
	expect "dkms to have installed it" "$(modinfo -n lzo_rs | grep -c updates/lzo-rs)" = 1
	expect_rust_serves
fi
