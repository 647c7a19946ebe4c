#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Says whether Rust or C serves each LZO caller of the running kernel, and if C, the next step.
# Where the kernel does not show it, it says that it cannot tell.
# It stands alone, for any user and any POSIX shell, so that it can be copied to a board.
set -eu

PATCHES=/sys/kernel/livepatch
LIVE=$PATCHES/lzo_rs_live
OURS=/sys/module/lzo_rs
ZSWAP=/sys/module/zswap/parameters
ENCODERS="lzo1x_1_compress lzo1x_1_compress_safe lzorle1x_1_compress lzorle1x_1_compress_safe"
IN_TREE="make in-tree KSRC=..., and boot a kernel with CONFIG_LZO_RUST=y"

value() {
	cat "$1" 2>/dev/null || true
}

kernel_config() {
	{ zcat /proc/config.gz || cat "/boot/config-$(uname -r)"; } 2>/dev/null || true
}

loaded() {
	[ -e "/sys/module/$1/initstate" ]
}

installed() {
	grep -qs "^\(updates\|extra\)/.*$1\.ko[.a-z]*:" "/lib/modules/$(uname -r)/modules.dep"
}

can_load_modules() {
	[ -e /proc/modules ] && [ "$(value /proc/sys/kernel/modules_disabled)" != 1 ]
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

# unpatched_state compress|decompress FUNCTION
unpatched_state() {
	# Built in, only the encoder has parameters.
	if [ "$1" = compress ]; then marker=$OURS/parameters; else marker=$OURS; fi
	if loaded "lzo_$1"; then
		# The kernel's own modules have no version.
		if [ -e "/sys/module/lzo_$1/version" ] && loaded lzo_rs; then echo stand-in; else echo c-module; fi
	elif [ -e $marker ] && ! loaded lzo_rs || echo "$symbols" | grep -qx "lzo_rs_$2"; then
		echo rust-built-in
	elif [ -e /proc/kallsyms ]; then
		if echo "$symbols" | grep -qx "$2"; then echo c-built-in; else echo absent; fi
	else
		case $(kernel_config | grep -iE "^CONFIG_(LZO_$1=y|CC_VERSION_TEXT)" | grep -c .) in
		0) echo unknown ;;
		1) echo absent ;;
		*) echo c-built-in ;;
		esac
	fi
}

# state compress|decompress FUNCTION...: what stands behind that half of <linux/lzo.h>.
state() {
	half=$1
	shift
	patches=$(for function; do top_patch "$function"; done)
	other=$(echo "$patches" | grep -vx -m 1 lzo_rs_live) || true
	if [ -n "$other" ]; then
		echo "patch:$other"
	elif [ -z "$patches" ]; then
		unpatched_state "$half" "$1"
	elif [ "$(value $LIVE/transition)" = 0 ]; then
		echo live
	else
		echo switching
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
	patch:*) echo "cannot tell (${1#patch:})" ;;
	at-boot) echo "cannot tell (at boot)" ;;
	unknown) echo "cannot tell" ;;
	absent) echo - ;;
	esac
}

is_settled() {
	case $1 in live | stand-in | rust-* | absent | at-boot) return 0 ;; esac
	return 1
}

c_is_built_in() {
	[ "$writes" = c-built-in ] || [ "$reads" = c-built-in ]
}

live_patch_applies() {
	[ -d $PATCHES ] && c_is_built_in
}

# next_step STATE: for the callers of the five functions.
next_step() {
	load=$(load_command lzo_rs_live)
	! loaded lzo_rs_live || load="rmmod lzo_rs_live && $load"
	case $1 in
	switching) echo "wait until $LIVE/transition is 0, or gone" ;;
	patch:*) echo "echo 0 >$PATCHES/${1#patch:}/enabled, if you can do without that patch of LZO" ;;
	unknown) echo "copy this kernel's .config to /boot/config-$(uname -r): it has no /proc/kallsyms" ;;
	*)
		if ! can_load_modules; then
			echo "$IN_TREE: this one loads no modules"
		elif live_patch_applies; then
			echo "$load"
		elif c_is_built_in; then
			echo "$IN_TREE"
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

# driver_field DRIVER FIELD
driver_field() {
	awk -v driver="$1" -v field="$2" '$1 == "driver" { found = $3 == driver }
		found && $1 == field { print $3 }' /proc/crypto 2>/dev/null || true
}

# held DRIVER: whether a transform uses it.
held() {
	passed "$1" && [ "$(driver_field "$1" refcnt | head -n 1)" -gt 1 ]
}

# passed DRIVER: the crypto API offers only one that has passed its self-test.
# During the test, a placeholder of the same name says "passed" too.
passed() {
	[ "$(driver_field "$1" selftest | sort -u)" = passed ]
}

# crypto_step RUST_DRIVER RESTART: the way to that driver, unless the live patch is shorter.
crypto_step() {
	if live_patch_applies || [ "$reads" = switching ] || [ "$reads" = unknown ] || ! can_load_modules; then
		return
	elif passed "$1"; then
		echo "$2"
	elif loaded lzo_rs; then
		echo "wait for $1 to pass its self-test; dmesg says if it failed"
	else
		echo "$(load_command lzo_rs)${2:+, then $2}"
	fi
}

# crypto_row CALLER RUST_DRIVER C_DRIVER RESTART: the C driver calls the five functions.
crypto_row() {
	step=$(crypto_step "$2" "$4")
	if held "$2" && ! held "$3"; then
		row "$1" rust-driver rust-driver
	elif held "$2" && ! { is_settled "$writes" && is_settled "$reads"; }; then
		row "$1" both-drivers both-drivers "$step"
	elif held "$3"; then
		row "$1" "$writes" "$reads" "$step"
	else
		row "$1" unknown unknown "see /proc/crypto, where nobody holds $2 or $3"
	fi
}

# chose CALLER ALGORITHM FILE: says so if that is neither LZO nor a driver of it.
chose() {
	case $2 in lzo | lzo-*) return 0 ;; esac
	line "$1" "(uses $2, not LZO: see $3)" ""
	return 1
}

# algorithm_of NAME: of an algorithm or a driver.
algorithm_of() {
	case $1 in lzo-rle*) echo lzo-rle ;; *) echo lzo ;; esac
}

report_zram() {
	for device in /sys/block/zram*; do
		[ -e "$device" ] || continue
		name=${device##*/}
		# Any of a device's algorithms for recompression counts too.
		chosen=$({ value "$device/comp_algorithm" && value "$device/recomp_algorithm"; } |
			sed -n 's/.*\[\(.*\)\].*/\1/p' |
			awk 'NR == 1 || /^lzo/ { chosen = $0 } END { print chosen }')
		if [ "$(value "$device/disksize")" = 0 ]; then
			line "$name" "(not in use: it has no size)" ""
		elif ! chose "$name" "$chosen" "$device/comp_algorithm"; then
			continue
		# That file came with the backends, before which zram went through the crypto API.
		elif [ -e "$device/algorithm_params" ]; then
			row "$name" "$writes" "$reads"
		else
			chosen=$(algorithm_of "$chosen")
			crypto_row "$name" "$chosen-rs" "$chosen-generic" "reset $name and set it up again"
		fi
	done
}

# mounted CALLER TYPE: says so if the kernel has that filesystem, and none is mounted.
mounted() {
	! cut -d ' ' -f 3 /proc/mounts | grep -qx "$2" || return 0
	! grep -qw "$2" /proc/filesystems || line "$1" "(not in use: none is mounted)" ""
	return 1
}

report_filesystems() {
	for name in btrfs f2fs jffs2 squashfs; do
		if [ "$reads" != absent ] && mounted $name $name; then
			row $name "$([ $name = squashfs ] && echo absent || echo "$writes")" "$reads"
		fi
	done
	mounted UBIFS ubifs || return 0
	restart="unmount UBIFS and reload ubifs.ko"
	loaded ubifs || restart="boot a kernel with CONFIG_LZO_RUST=y or CONFIG_UBIFS_FS=m"
	# Where the older type of algorithm exists, UBIFS uses that.
	if grep -q ': lzo-\(generic\|rs\)$' /proc/crypto; then
		crypto_row UBIFS lzo-rs lzo-generic "$restart"
	else
		crypto_row UBIFS lzo-rs-scomp lzo-scomp "$restart"
	fi
}

# zswap keeps a pool for each compressor that it has had, for as long as that holds pages.
report_zswap_leftovers() {
	grep -q '^Zswapped: *[1-9]' /proc/meminfo || return 0
	for driver in lzo-scomp lzo-rle-scomp lzo-rs-scomp lzo-rle-rs-scomp; do
		! held $driver || echo "  It may still read pages that it stored before with $driver."
	done
}

# zswap_writes_with_rust ALGORITHM COMPRESSOR
zswap_writes_with_rust() {
	[ "$2" = "$1-rs-scomp" ] || { held "$1-rs-scomp" && ! held "$1-scomp"; }
}

report_zswap() {
	chosen=$(value $ZSWAP/compressor)
	[ -n "$chosen" ] || return 0
	name=$(algorithm_of "$chosen")
	if [ "$(value $ZSWAP/enabled)" != Y ]; then
		line zswap "(not in use: it is disabled)" ""
		report_zswap_leftovers
	elif ! chose zswap "$chosen" $ZSWAP/compressor; then
		report_zswap_leftovers
	elif zswap_writes_with_rust "$name" "$chosen" && { held lzo-scomp || held lzo-rle-scomp; } &&
		! is_settled "$reads"; then
		row zswap rust-driver both-drivers "nothing: the C reads only what it stored before"
	else
		crypto_row zswap "$name-rs-scomp" "$name-scomp" "echo $name-rs-scomp >$ZSWAP/compressor"
	fi
}

# The kernel that boots next reads the image, with whatever it has loaded by then.
report_hibernation() {
	[ -e /sys/power/disk ] || return 0
	if [ "$(value /sys/power/disk)" = "[disabled]" ] ||
		grep -qw hibernate=nocompress /proc/cmdline; then
		line hibernation "(not in use: it is disabled, or does not compress)" ""
		return
	fi
	reader=at-boot
	[ "$reads" != rust-built-in ] || reader=$reads
	file=/sys/module/hibernate/parameters/compressor
	driver=lzo-rs-scomp
	[ -z "$(driver_field lzo-generic name)" ] || driver=lzo-rs
	# Before it had a choice of algorithms, it called the functions itself.
	if [ ! -e $file ]; then
		row hibernation "$writes" "$reader"
	elif ! chose hibernation "$(value $file)" $file; then
		return 0
	elif passed $driver; then
		row hibernation rust-driver "$reader"
	else
		row hibernation "$writes" "$reader" "$(crypto_step $driver "")"
	fi
	[ "$reader" != at-boot ] ||
		echo "  The C reads the image at boot, unless the initramfs loads lzo-rs before it resumes."
}

report_transition() {
	[ "$(value $LIVE/transition)" = 1 ] || return 0
	target=$(value $LIVE/enabled)
	echo "The live patch is turning $([ "$target" = 1 ] && echo on || echo off), and waits for these tasks:"
	if [ -r /proc/1/patch_state ]; then
		grep -slx $((1 - target)) /proc/[0-9]*/task/*/patch_state | while read -r file; do
			task=${file%/*}
			echo "  ${task##*/} $(value "$task/comm")"
		done | awk 'NR <= 10; END { if (NR > 10) print "  and", NR - 10, "more"; if (!NR) print "  (only idle processors)" }'
	else
		echo "  (only root can see them)"
	fi
	echo "To cancel: echo $((1 - target)) >$LIVE/enabled"
}

report_version() {
	if [ -e $OURS/parameters/lzo_level ]; then
		echo "lzo-rs $(value $OURS/version | grep . || echo "(older than 0.3.0)")." \
			"Rust levels: lzo $(value $OURS/parameters/lzo_level)," \
			"lzo-rle $(value $OURS/parameters/lzo_rle_level)"
		echo "(1 fast, 2 default, 3 dense; set in $OURS/parameters)"
	elif [ -f "${0%/*}/version.sh" ]; then
		echo "lzo-rs is not loaded. This source is version $(sh "${0%/*}/version.sh")."
	fi
}

if [ ! -d /sys/module ] || [ ! -e /proc/filesystems ]; then
	printf 'lzo-rs: the status comes from /proc and /sys\n  Fix: mount them\n' >&2
	exit 1
fi
symbols=$(grep -s 'lzo1x_[a-z_1]*$' /proc/kallsyms | cut -d ' ' -f 3)
# shellcheck disable=SC2086 # a list of words
writes=$(state compress $ENCODERS)
reads=$(state decompress lzo1x_decompress_safe)

rows=$(report_zram && report_filesystems && report_zswap && report_hibernation)
line Caller "Compresses with" "Decompresses with"
echo "${rows:-(no caller of LZO is present)}"
report_transition
report_version
if [ "$reads" = live ] && kernel_config | grep -qx CONFIG_LTO_CLANG=y; then
	echo "This kernel has LTO: a caller that is built in may have inlined the C, and then keeps it."
fi
