#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Says whether Rust or C serves each LZO caller of the running kernel, and if C, the next step.
# It stands alone, for any user and any POSIX shell, so that it can be copied to a board.
set -eu

PATCHES=/sys/kernel/livepatch
LIVE=$PATCHES/lzo_rs_live

value() {
	cat "$1" 2>/dev/null || true
}

loaded() {
	[ -e "/sys/module/$1/initstate" ]
}

installed() {
	grep -qs "^\(updates\|extra\)/.*$1\.ko[.a-z]*:" "/lib/modules/$(uname -r)/modules.dep"
}

load_command() {
	if installed "$1"; then
		echo "modprobe $1"
	elif [ "$1" = lzo_rs ] || loaded lzo_rs; then
		echo "insmod $1.ko"
	else
		echo "insmod lzo_rs.ko && insmod $1.ko"
	fi
}

# top_patch FUNCTION: a patch is enabled as it loads, and /proc/modules lists the latest first.
top_patch() {
	[ -d $PATCHES ] || return 0
	while read -r module _; do
		for entry in "$PATCHES/$module"/*/"$1",*; do
			if [ -e "$entry" ]; then
				echo "$module"
				return
			fi
		done
	done </proc/modules
}

# state compress|decompress FUNCTION: what stands behind that half of <linux/lzo.h>.
state() {
	patch=$(top_patch "$2")
	if [ "$patch" = lzo_rs_live ]; then
		if [ "$(value $LIVE/transition)" = 0 ]; then echo live; else echo switching; fi
	elif [ -n "$patch" ]; then
		echo "patch:$patch"
	elif [ -e "/sys/module/lzo_rs/holders/lzo_$1" ]; then
		echo stand-in
	elif loaded "lzo_$1"; then
		echo c-module
	elif echo "$built_in" | grep -qx "lzo_rs_$2"; then
		echo rust-built-in
	elif echo "$built_in" | grep -qx "$2" || [ ! -e /proc/kallsyms ]; then
		echo c-built-in
	else
		echo absent
	fi
}

label() {
	case $1 in
	live) echo "Rust (live patch)" ;;
	stand-in) echo "Rust (stand-in)" ;;
	rust-built-in) echo "Rust (built in)" ;;
	rust-driver) echo "Rust (crypto API)" ;;
	switching) echo "Rust or C (switching)" ;;
	both-drivers) echo "Rust or C (both held)" ;;
	c-module) echo "C (module)" ;;
	c-built-in) echo "C (built in)" ;;
	patch:*) echo "C (${1#patch:})" ;;
	absent) echo - ;;
	esac
}

is_settled() {
	case $1 in live | stand-in | rust-* | absent) return 0 ;; esac
	return 1
}

live_patch_applies() {
	[ -d $PATCHES ] && { [ "$writes" = c-built-in ] || [ "$reads" = c-built-in ]; }
}

# next_step STATE: for the callers of the five functions.
next_step() {
	load=$(load_command lzo_rs_live)
	! loaded lzo_rs_live || load="rmmod lzo_rs_live && $load"
	case $1 in
	switching) echo "wait until $LIVE/transition is 0, or gone" ;;
	patch:*) echo "echo 0 >$PATCHES/${1#patch:}/enabled, if you can do without that patch" ;;
	*)
		if live_patch_applies; then
			echo "$load"
		elif [ "$writes" = c-built-in ] || [ "$reads" = c-built-in ]; then
			echo "make in-tree KSRC=..., and boot a kernel with CONFIG_LZO_RUST=y"
		elif installed 'lzo_\(de\)\?compress'; then
			echo "rebuild the initramfs and reboot: the C module was loaded first"
		else
			echo "make install"
		fi
		;;
	esac
}

line() {
	printf '%-13s %-23s %s\n' "$@"
}

# row CALLER WRITES READS [NEXT_STEP]
row() {
	line "$1" "$(label "$2")" "$(label "$3")"
	for half in "$2" "$3"; do
		if ! is_settled "$half"; then
			echo "  Next: ${4:-$(next_step "$half")}"
			return
		fi
	done
}

# held DRIVER: whether a transform uses it.
held() {
	awk -v driver="$1" '$1 == "driver" { found = $3 == driver }
		found && $1 == "refcnt" && $3 > 1 { held = 1 } END { exit !held }' /proc/crypto
}

# crypto_row CALLER RUST_DRIVER C_DRIVER RESTART: the C driver calls the five functions.
crypto_row() {
	step=
	if ! live_patch_applies && [ "$reads" != switching ]; then
		step=$4
		loaded lzo_rs || step="$(load_command lzo_rs), then $4"
	fi
	if held "$2" && ! held "$3"; then
		row "$1" rust-driver rust-driver
	elif held "$2" && ! { is_settled "$writes" && is_settled "$reads"; }; then
		row "$1" both-drivers both-drivers "$step"
	elif held "$3"; then
		row "$1" "$writes" "$reads" "$step"
	else
		future_row "$1"
	fi
}

# future_row CALLER: one that takes its algorithm only when it starts.
future_row() {
	if loaded lzo_rs; then
		row "$1" rust-driver rust-driver
	elif [ "$reads" = absent ]; then
		line "$1" "(no LZO is loaded yet)" ""
	else
		row "$1" "$writes" "$reads" "$(live_patch_applies || load_command lzo_rs)"
	fi
}

# chose CALLER ALGORITHM FILE: says so if that is not LZO.
chose() {
	case $2 in lzo | lzo-rle) return 0 ;; esac
	line "$1" "(uses $2, not LZO: see $3)" ""
	return 1
}

report_zram() {
	for device in /sys/block/zram*; do
		[ -e "$device" ] || continue
		# Any of a device's algorithms for recompression counts too.
		algorithm=$({ value "$device/comp_algorithm" && value "$device/recomp_algorithm"; } |
			sed -n 's/.*\[\(.*\)\].*/\1/p' |
			awk 'NR == 1 || /^lzo/ { chosen = $0 } END { print chosen }')
		chose "${device##*/}" "$algorithm" "$device/comp_algorithm" || continue
		# That file came with the backends, before which zram went through the crypto API.
		if [ -e "$device/algorithm_params" ]; then
			row "${device##*/}" "$writes" "$reads"
		else
			crypto_row "${device##*/}" "$algorithm-rs" "$algorithm-generic" \
				"reset ${device##*/} and set it up again"
		fi
	done
}

report_filesystems() {
	for name in btrfs f2fs jffs2 squashfs; do
		if [ "$reads" != absent ] && grep -qw $name /proc/filesystems; then
			row $name "$([ $name = squashfs ] && echo absent || echo "$writes")" "$reads"
		fi
	done
	if grep -qw ubifs /proc/filesystems; then
		restart="unmount UBIFS and reload ubifs.ko"
		loaded ubifs || restart="boot a kernel with CONFIG_LZO_RUST=y or CONFIG_UBIFS_FS=m"
		# Where the older type of algorithm exists, UBIFS uses that.
		if grep -q ': lzo-\(generic\|rs\)$' /proc/crypto; then
			crypto_row UBIFS lzo-rs lzo-generic "$restart"
		else
			crypto_row UBIFS lzo-rs-scomp lzo-scomp "$restart"
		fi
	fi
}

report_swap_users() {
	file=/sys/module/zswap/parameters/compressor
	name=$(value $file)
	if [ -n "$name" ] && chose zswap "$name" $file; then
		crypto_row zswap "$name-rs-scomp" "$name-scomp" \
			"write another compressor to $file, swapoff, and write $name back"
	fi
	file=/sys/module/hibernate/parameters/compressor
	name=$(value $file)
	if [ -n "$name" ] && chose hibernation "$name" $file; then
		future_row hibernation
	elif [ -z "$name" ] && [ -e /sys/power/disk ]; then
		row hibernation "$writes" "$reads"
	fi
}

if [ ! -d /sys/module ] || [ ! -e /proc/filesystems ]; then
	printf 'lzo-rs: the status comes from /proc and /sys\n  Fix: mount them\n' >&2
	exit 1
fi
built_in=$(grep -s 'lzo1x_[a-z_1]*$' /proc/kallsyms | cut -d ' ' -f 3)
writes=$(state compress lzo1x_1_compress)
reads=$(state decompress lzo1x_decompress_safe)

rows=$(report_zram && report_filesystems && report_swap_users)
line Caller "Compresses with" "Decompresses with"
echo "${rows:-(no caller of LZO is present)}"
levels=/sys/module/lzo_rs/parameters
if [ -e $levels/lzo_level ]; then
	echo "Rust levels: lzo $(value $levels/lzo_level), lzo-rle $(value $levels/lzo_rle_level)" \
		"(1 fast, 2 default, 3 dense; set in $levels)"
fi
if [ "$reads" = live ] && { zcat /proc/config.gz || cat "/boot/config-$(uname -r)"; } 2>/dev/null |
	grep -qx CONFIG_LTO_CLANG=y; then
	echo "This kernel has LTO: a caller that is built in may have inlined the C, and then keeps it."
fi
