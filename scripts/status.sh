#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Says whether Rust or C serves each LZO caller of the running kernel, and if C, the next step.
# Where the kernel does not show it, it says that it cannot tell.
# It stands alone, for any user and any POSIX shell, so that it can be copied to a board.
set -eu

USAGE="Usage: lzo-rs-status [OPTION]
Says whether Rust or C serves each LZO caller of the running kernel. Its steps are for root.
  --check       also exit with 1, unless Rust is known to serve every caller in use
  --json        print it as JSON
  --prometheus  print it for node_exporter's textfile collector
  --holders     print only the callers that keep Rust loaded, and what releases each
  --obtain      print only the step that gets the modules for this kernel
  --switch ZRAM print only the step that puts a device, such as zram0, on lzo-rle"
RELEASE=$(uname -r)
MODULES=/lib/modules/$RELEASE
PATCHES=/sys/kernel/livepatch
LIVE=$PATCHES/lzo_rs_live
KPROBES=/sys/kernel/debug/kprobes/enabled
OURS=/sys/module/lzo_rs
ZSWAP=/sys/module/zswap/parameters
ENCODERS="lzo1x_1_compress lzo1x_1_compress_safe lzorle1x_1_compress lzorle1x_1_compress_safe"
COUNTERS="compress_calls compress_bytes decompress_calls decompress_bytes bad_streams"
BUILD_IN="boot a kernel with CONFIG_LZO_RUST=y"

value() { cat "$1" 2>/dev/null || true; }
have() { PATH=$PATH:/usr/sbin:/sbin command -v "$1" >/dev/null; }
loaded() { [ -e "/sys/module/$1/initstate" ]; }

kernel_config() {
	{ zcat /proc/config.gz || cat "/boot/config-$RELEASE"; } 2>/dev/null || true
}

# --- What stands behind the functions of <linux/lzo.h>

# top_patch FUNCTION: a patch is enabled as it loads, and /proc/modules lists the latest first.
top_patch() {
	[ -d $PATCHES ] || return 0
	while read -r module _; do
		for entry in "$PATCHES/$module"/*/"$1",*; do
			[ ! -e "$entry" ] || { echo "$module" && return; }
		done
	done </proc/modules
}

# plain_state compress|decompress FUNCTION: without any redirection.
plain_state() {
	if [ "$1" = compress ]; then marker=$OURS/parameters/lzo_level; else marker=$OURS; fi
	if loaded "lzo_$1"; then
		# The kernel's own modules have no version.
		if [ -e "/sys/module/lzo_$1/version" ] && loaded lzo_rs; then echo stand-in; else echo c-module; fi
	elif [ -e $marker ] && ! loaded lzo_rs || echo "$symbols" | grep -qx "lzo_rs_$2"; then
		echo rust-built-in
	elif grep -qs . /proc/kallsyms; then
		if echo "$symbols" | grep -qx "$2"; then echo c-built-in; else echo absent; fi
	else
		case $(kernel_config | grep -iE "^CONFIG_(LZO_$1=y|CC_VERSION_TEXT)" | grep -c .) in
		1) echo absent ;;
		2) echo c-built-in ;;
		*) echo unknown ;;
		esac
	fi
}

# state compress|decompress FUNCTION...
state() {
	half=$1
	shift
	patches=$(for function; do top_patch "$function"; done)
	other=$(echo "$patches" | grep -vx -m 1 lzo_rs_live) || true
	answers=$(echo "$redirected" | sed -n "s/.*_$half.* //p" | sort -u)
	if [ -n "$other" ]; then
		echo "patch:$other"
	elif [ -n "$patches" ] && [ "$(value $LIVE/transition)" != 0 ]; then
		echo switching
	else
		case ${answers:-${patches:+livepatch}} in
		livepatch | ftrace | kprobe) echo "by-${answers:-livepatch}" ;;
		*) plain_state "$half" "$1" ;;
		esac
	fi
}

label() {
	case $1 in
	by-livepatch) echo "Rust (live patch)" ;;
	by-*) echo "Rust (${1#by-})" ;;
	stand-in) echo "Rust (stand-in)" ;;
	rust-built-in) echo "Rust (built in)" ;;
	rust-driver) echo "Rust (crypto API)" ;;
	switching) echo "Rust or C (switching)" ;;
	both-drivers) echo "Rust or C (both held)" ;;
	c-module) echo "C (module)" ;;
	c-built-in) echo "C (built in)" ;;
	patch:*) echo "cannot tell (${1#patch:})" ;;
	inlined) echo "cannot tell (LTO)" ;;
	at-boot) echo "cannot tell (at boot)" ;;
	unknown) echo "cannot tell" ;;
	absent) echo - ;;
	esac
}

is_settled() {
	case $1 in by-* | stand-in | rust-* | absent | at-boot) return 0 ;; esac
	return 1
}

c_is_built_in() { [ "$writes" = c-built-in ] || [ "$reads" = c-built-in ]; }

# --- The next step. It names only files and packages that were found.

installed() { grep -qs "^\(updates\|extra\)/.*$1\.ko[.a-z]*:" "$MODULES/modules.dep"; }
can_load_modules() { [ -e /proc/modules ] && [ "$(value /proc/sys/kernel/modules_disabled)" != 1 ]; }

# built NAME: prints the path of that module, if `make` has built it for this kernel.
built() {
	for file in "$1.ko" ${source:+"$source/$1.ko"}; do
		! grep -qs "vermagic=$RELEASE " "$file" || { echo "$file" && return; }
	done
	return 1
}

available() { installed "$1" || built "$1" >/dev/null; }

# Those that follow this flavour through updates, and that of this very release.
apt_headers() {
	flavour=$(echo "$RELEASE" | sed 's/^[^-]*-\([0-9]*-\)\{0,1\}//')
	dpkg-query --show --showformat '${db:Status-Status} ${Package}\n' 'linux-image-*' |
		sed -n "s/^installed linux-image\(-\([0-9.]*-\)\{0,1\}$flavour\(-hwe.*\)\{0,1\}\)$/linux-headers\1/p"
	! apt-cache show "linux-headers-$RELEASE" | grep -q ^Filename: || echo "linux-headers-$RELEASE"
}

headers_step() {
	if [ -f "$MODULES/pkgbase" ]; then
		echo "pacman -S $(value "$MODULES/pkgbase")-headers"
	elif package=$(rpm --query --queryformat '%{NAME}' --file "$MODULES/vmlinuz" 2>/dev/null) && have dnf; then
		echo "dnf install ${package%-core}-devel-${RELEASE%+*}"
	elif have zypper && [ -e "/boot/vmlinuz-$RELEASE" ] && rpm --quiet --query "kernel-${RELEASE##*-}"; then
		echo "zypper install kernel-${RELEASE##*-}-devel"
	elif packages=$(apt_headers 2>/dev/null | sort -u | xargs) && [ -n "$packages" ]; then
		echo "apt install $packages"
	else
		echo "get the headers of Linux $RELEASE from whoever built it: no known package has them"
	fi
}

# obtain_step [TARGET]: for a kernel that has no lzo_rs.ko.
obtain_step() {
	managed=$(printf '%s\n' /var/lib/dkms/lzo-rs/[0-9]* | sort -V | tail -n 1)
	package="lzo-rs/${managed##*/} -k $RELEASE"
	if [ ! -d "$managed" ] && [ -z "$source" ]; then
		echo "install lzo-rs for Linux $RELEASE"
	elif [ ! -e "$MODULES/build/include/config/auto.conf" ]; then
		headers_step
	elif [ ! -d "$managed" ]; then
		echo "make$([ "$source" = "$PWD" ] || echo " -C $source")${1:+ $1}"
	elif [ -d "$managed/$RELEASE" ]; then
		echo "dkms unbuild $package && dkms install $package"
	else
		echo "dkms install $package"
	fi
}

load_step() {
	if installed "$1"; then
		echo "modprobe $1"
	elif ! file=$(built "$1"); then
		obtain_step
	elif [ "$1" = lzo_rs ] || loaded lzo_rs; then
		echo "insmod $file"
	else
		echo "insmod ${file%_live.ko}.ko && insmod $file"
	fi
}

# A build that gave only lzo_rs.ko found no means of redirecting.
may_redirect() { c_is_built_in && { available lzo_rs_live || ! available lzo_rs; }; }

# next_step STATE: for the callers of the five functions.
next_step() {
	case $1 in
	switching) echo "wait until $LIVE/transition is 0, or gone" ;;
	patch:*) echo "echo 0 >$PATCHES/${1#patch:}/enabled, if you can do without that patch of LZO" ;;
	inlined) echo "$BUILD_IN, or with this caller as a module: it may have its own copy of the C" ;;
	unknown) echo "copy this kernel's .config to /boot/config-$RELEASE: /proc/kallsyms shows nothing" ;;
	*)
		if ! can_load_modules; then
			echo "$BUILD_IN: this one loads no modules"
		# Of the three means, only a live patch moves a module too.
		elif [ "$1" = c-module ] && ! { [ -d $PATCHES ] && may_redirect; }; then
			installed 'lzo_\(de\)\?compress' || { obtain_step install && return; }
			echo "rebuild the initramfs and reboot: the C module was loaded first"
		elif echo "$redirected" | grep -q 'kprobe bypassed' && [ "$(value $KPROBES)" != 1 ]; then
			echo "echo 1 >$KPROBES"
		elif loaded lzo_rs_live; then
			echo "rmmod lzo_rs_live && $(load_step lzo_rs_live)"
		elif may_redirect; then
			load_step lzo_rs_live
		else
			echo "$BUILD_IN: the build of lzo-rs for this one says why it cannot redirect"
		fi
		;;
	esac
}

# --- The callers. Each prints records for `render`, whose first field is their kind.

record() (IFS='	' && printf '%s\n' "$*")

# row CALLER WRITES READS [NEXT_STEP]
row() {
	for half in "$2" "$3" ""; do
		is_settled "$half" || break
	done
	record caller "$1" "$(label "$2")" "$(label "$3")" "${half:+${4:-$(next_step "$half")}}"
	case $2,$3 in *stand-in*) record holder "$1" "uninstall lzo-rs, rebuild the initramfs and reboot" ;; esac
}

# direct MODULE STATE: as a caller in that module sees it. LTO may copy the C into one that is built in.
direct() {
	if [ -n "$has_lto" ] && [ "$2" != "${2#by-}" ] && ! loaded "$1"; then echo inlined; else echo "$2"; fi
}

# direct_row CALLER MODULE [NEXT_STEP]
direct_row() { row "$1" "$(direct "$2" "$writes")" "$(direct "$2" "$reads")" "${3:-}"; }

# driver_field DRIVER FIELD
driver_field() {
	awk -v driver="$1" -v field="$2" '$1 == "driver" { found = $3 == driver }
		found && $1 == field { print $3 }' /proc/crypto 2>/dev/null || true
}

# passed DRIVER: the crypto API offers only one that has passed its self-test.
# During the test, a placeholder of the same name says "passed" too.
passed() { [ "$(driver_field "$1" selftest | sort -u)" = passed ]; }

# held DRIVER: whether a transform uses it.
held() { passed "$1" && [ "$(driver_field "$1" refcnt | head -n 1)" -gt 1 ]; }

in_fips_mode() { [ "$(value /proc/sys/crypto/fips_enabled)" = 1 ]; }

why_not_offered() {
	if [ "$(value $OURS/initstate)" = coming ]; then
		echo "wait for the kernel's self-test"
	elif in_fips_mode && grep -qs E $OURS/taint; then
		echo "with fips=1, lzo_rs.ko must be signed with a key that the kernel trusts"
	else
		echo "its registration failed, and dmesg says why"
	fi
}

# crypto_step RUST_DRIVER RESTART: the way to that driver, unless redirecting is shorter.
crypto_step() {
	if may_redirect || [ "$reads" = switching ] || [ "$reads" = unknown ] || ! can_load_modules; then
		return
	elif passed "$1"; then
		echo "$2"
	elif loaded lzo_rs; then
		why_not_offered
	else
		echo "$(! in_fips_mode || echo "sign lzo_rs.ko for fips=1, then ")$(load_step lzo_rs)${2:+, then $2}"
	fi
}

# crypto_row CALLER RUST_DRIVER C_DRIVER RESTART RELEASE: the C driver calls the five functions.
crypto_row() {
	step=$(crypto_step "$2" "$4")
	if held "$2" && ! held "$3"; then
		row "$1" rust-driver rust-driver
	elif held "$2" && ! { is_settled "$writes" && is_settled "$reads"; }; then
		row "$1" both-drivers both-drivers "$step"
	elif held "$3"; then
		direct_row "$1" "$(driver_field "$3" module)" "$step"
	else
		row "$1" unknown unknown "see /proc/crypto, where nobody holds $2 or $3"
	fi
	! held "$2" || record holder "$1" "$5"
}

is_lzo() { [ "$1" = lzo ] || [ "$1" != "${1#lzo-}" ]; }

# algorithm_of NAME: of an algorithm or a driver.
algorithm_of() { case $1 in lzo-rle*) echo lzo-rle ;; *) echo lzo ;; esac }

# zram_commands ALGORITHM: sets `configure`, `stop` and `start`, as whatever set up $name needs them.
# Only a swap device can be stopped without losing data.
zram_commands() {
	configure='' stop='' start=''
	priority=$(awk -v device="/dev/$name" '$1 == device { print $5 }' /proc/swaps)
	if [ -d "/run/systemd/generator/systemd-zram-setup@$name.service.d" ]; then
		folder=/etc/systemd/zram-generator.conf.d
		configure="mkdir -p $folder && printf '[$name]\\ncompression-algorithm = $1\\n' >$folder/zz-$name.conf"
		stop="systemctl stop systemd-zram-setup@$name" start="systemctl start dev-$name.swap"
	elif [ "$name" = zram0 ] && [ -f /etc/default/zramswap ] && systemctl -q is-active zramswap 2>/dev/null; then
		configure="echo ALGO=$1 >>/etc/default/zramswap"
		stop="systemctl stop zramswap" start="systemctl start zramswap"
	elif grep -qs '^ENABLED=.\?true' /etc/default/armbian-zram-config; then
		case $(grep "^/dev/$name " /proc/mounts) in *" /tmp "*) use=TMP ;; ?*) use=RAMLOG ;; *) use=SWAP ;; esac
		configure="echo ${use}_ALGORITHM=$1 >>/etc/default/armbian-zram-config"
	else
		stop="swapoff /dev/$name && echo 1 >$device/reset"
		start="echo $1 >$device/comp_algorithm && echo $size >$device/disksize && mkswap /dev/$name"
		start="$start && swapon $([ "${priority:--1}" -lt 0 ] || echo "-p $priority ")/dev/$name"
	fi
	[ -n "$priority" ] || stop='' start=''
}

zram_switch_step() {
	zram_commands lzo-rle
	if ! grep -q lzo-rle "$device/comp_algorithm"; then
		echo "nothing: this kernel's zram has no LZO"
	elif [ -n "$stop" ]; then
		printf '%s\n' "${configure:+$configure && }$stop && $start"
	elif [ -n "$configure" ]; then
		printf '%s\n' "$configure && reboot"
	else
		echo "save what is on $name, reset it, and set it up again with lzo-rle"
	fi
}

report_zram() {
	for device in /sys/block/zram*; do
		[ -e "$device" ] || continue
		name=${device##*/} size=$(value "$device/disksize")
		# Any of a device's algorithms for recompression counts too.
		chosen=$({ value "$device/comp_algorithm" && value "$device/recomp_algorithm"; } |
			sed -n 's/.*\[\(.*\)\].*/\1/p' |
			awk 'NR == 1 || /^lzo/ { chosen = $0 } END { print chosen }')
		if [ "$size" = 0 ]; then
			record idle "$name" "not in use: it has no size"
		elif ! is_lzo "${chosen:?}"; then
			record idle "$name" "uses $chosen, not LZO" "" "$(zram_switch_step)"
		# That file came with the backends, before which zram went through the crypto API.
		elif [ -e "$device/algorithm_params" ]; then
			direct_row "$name" zram
		else
			chosen=$(algorithm_of "$chosen")
			zram_commands "$chosen"
			crypto_row "$name" "$chosen-rs" "$chosen-generic" "reset $name and set it up again" \
				"$([ -n "$stop" ] && echo "$stop && rmmod lzo_rs; $start" || echo reboot)"
		fi
	done
}

# mounted CALLER TYPE: says so if the kernel has that filesystem, and none is mounted.
mounted() {
	while read -r _ _ type _; do
		[ "$type" != "$2" ] || return 0
	done </proc/mounts
	! grep -qw "$2" /proc/filesystems || record idle "$1" "not in use: none is mounted"
	return 1
}

has_older_drivers() { grep -qs '^type *: compression' /proc/crypto; }

report_filesystems() {
	if [ "$reads" != absent ]; then
		for name in btrfs f2fs jffs2; do
			! mounted $name $name || direct_row $name $name
		done
		! mounted squashfs squashfs || row squashfs absent "$(direct squashfs "$reads")"
	fi
	mounted UBIFS ubifs || return 0
	restart="unmount UBIFS and reload ubifs.ko" release="unmount UBIFS, and rmmod ubifs lzo_rs"
	loaded ubifs || restart="$BUILD_IN or CONFIG_UBIFS_FS=m"
	if has_older_drivers; then
		crypto_row UBIFS lzo-rs lzo-generic "$restart" "$release"
	else
		crypto_row UBIFS lzo-rs-scomp lzo-scomp "$restart" "$release"
	fi
}

# zswap keeps a pool for each compressor that it has had, for as long as that holds pages.
report_zswap_leftovers() {
	for driver in lzo-scomp lzo-rle-scomp lzo-rs-scomp lzo-rle-rs-scomp; do
		held $driver || continue
		[ $driver = "${driver%-rs-*}" ] || record holder zswap "$(zswap_release "${driver%-rs-*}")"
		! grep -q '^Zswapped: *0 ' /proc/meminfo || continue
		[ $driver != "${driver%-rs-*}" ] || is_settled "$reads" || record doubt
		record detail "It may still read pages that it stored before with $driver."
	done
}

# zswap_release ALGORITHM
zswap_release() {
	# What set up a zram device may reset it when its swap goes off.
	! grep -q ^/dev/zram /proc/swaps || { echo reboot && return; }
	! is_lzo "$chosen" || printf '%s' "echo $1$driver_suffix >$ZSWAP/compressor && "
	awk 'NR > 1 { printf "swapoff %s && swapon %s%s && ", $1, ($5 < 0 ? "" : "-p " $5 " "), $1 }' /proc/swaps
	echo "sleep 1 && rmmod lzo_rs"
}

zswap_switch_step() {
	printf '%s' "echo lzo-rle >$ZSWAP/compressor"
	if have update-grub; then
		# shellcheck disable=SC2016 # GRUB expands it
		echo " && mkdir -p /etc/default/grub.d && echo 'GRUB_CMDLINE_LINUX_DEFAULT=\""'$GRUB_CMDLINE_LINUX_DEFAULT' \
			"zswap.compressor=lzo-rle\"' >/etc/default/grub.d/zz-zswap.cfg && update-grub"
	elif have grubby; then
		echo " && grubby --update-kernel=ALL --args=zswap.compressor=lzo-rle"
	else
		echo "  # and boot with zswap.compressor=lzo-rle"
	fi
}

report_zswap() {
	chosen=$(value $ZSWAP/compressor)
	[ -n "$chosen" ] || return 0
	name=$(algorithm_of "$chosen") driver_suffix=-scomp
	if [ "$(value $ZSWAP/enabled)" != Y ]; then
		record idle zswap "not in use: it is disabled"
		report_zswap_leftovers
	elif ! is_lzo "$chosen"; then
		record idle zswap "uses $chosen, not LZO" "" "$(zswap_switch_step)"
		report_zswap_leftovers
	# Up to Linux 5.10, zswap uses the older type of algorithm.
	elif ! held "$name-scomp" && ! held "$name-rs-scomp" && has_older_drivers; then
		driver_suffix=-generic
		crypto_row zswap "$name-rs" "$name-generic" "echo $name-rs >$ZSWAP/compressor" "$(zswap_release "$name")"
	elif { [ "$chosen" = "$name-rs-scomp" ] || { held "$name-rs-scomp" && ! held "$name-scomp"; }; } &&
		{ held lzo-scomp || held lzo-rle-scomp; } && ! is_settled "$reads"; then
		row zswap rust-driver both-drivers "nothing: the C reads only what it stored before"
		record holder zswap "$(zswap_release "$name")"
	else
		crypto_row zswap "$name-rs-scomp" "$name-scomp" "echo $name-rs-scomp >$ZSWAP/compressor" \
			"$(zswap_release "$name")"
	fi
}

# The kernel that boots next reads the image, with whatever it has loaded by then.
report_hibernation() {
	[ -e /sys/power/disk ] || return 0
	if [ "$(value /sys/power/disk)" = "[disabled]" ] || grep -qw hibernate=nocompress /proc/cmdline; then
		record idle hibernation "not in use: it is disabled, or does not compress"
		return
	fi
	reader=at-boot driver=lzo-rs-scomp file=/sys/module/hibernate/parameters/compressor
	[ "$reads" != rust-built-in ] || reader=$reads
	! has_older_drivers || driver=lzo-rs
	# Before it had a choice of algorithms, it called the functions itself.
	if [ ! -e $file ]; then
		row hibernation "$(direct kernel "$writes")" "$reader"
	elif ! is_lzo "$(value $file)"; then
		record idle hibernation "uses $(value $file), not LZO" "" "echo lzo >$file"
		return
	elif passed $driver; then
		row hibernation rust-driver "$reader"
	else
		row hibernation "$(direct lzo "$writes")" "$reader" "$(crypto_step $driver "")"
	fi
	[ "$reader" != at-boot ] ||
		record detail "The C reads the image at boot, unless the initramfs loads lzo-rs before it resumes."
}

# Up to Linux 6.5 it takes a driver at boot, for good.
report_pstore() {
	[ "$(value /sys/module/pstore/parameters/compress)" = lzo ] && has_older_drivers || return 0
	case $(value /sys/module/pstore/parameters/backend) in "" | "(null)") return ;; esac
	crypto_row pstore lzo-rs lzo-generic "boot with another pstore.compress" reboot
}

# --- The module

report_drivers() {
	loaded lzo_rs || return 0
	missing=$(for driver in lzo-rs-scomp lzo-rle-rs-scomp $(! has_older_drivers || echo lzo-rs lzo-rle-rs); do
		passed "$driver" || echo "$driver"
	done | xargs)
	[ -z "$missing" ] || record note "The crypto API does not offer $missing: $(why_not_offered)."
}

report_transition() {
	[ "$(value $LIVE/transition)" = 1 ] || return 0
	target=$(value $LIVE/enabled) tasks="(only root can see them)"
	[ ! -r /proc/1/patch_state ] ||
		tasks=$(grep -slx $((1 - target)) /proc/[0-9]*/task/*/patch_state | while read -r file; do
			task=${file%/*}
			echo "${task##*/} $(value "$task/comm" | tr -cd ' -~')"
		done | awk 'NR <= 10 { printf "%s%s", comma, $0; comma = ", " }
			END { if (NR > 10) print " and", NR - 10, "more"; if (!NR) print "(only idle processors)" }')
	record note "The live patch is turning $([ "$target" = 1 ] && echo on || echo off), and waits for these tasks: $tasks"
	record note "To cancel: echo $((1 - target)) >$LIVE/enabled"
}

report_module() {
	grep -ls '^lzo[_-]rs' /etc/modules /etc/modules-load.d/*.conf | while read -r file; do
		record holder "The next boot" "take lzo_rs out of $file"
	done
	if [ ! -d $OURS ]; then
		record note "lzo-rs is not loaded.${source:+ This source is version $(sed -n 's/^version = "\(.*\)"/\1/p' "$source/Cargo.toml" | tail -n 1).}"
		for name in $COUNTERS; do record counter "$name" 0; done
		return
	fi
	record version "$(value $OURS/version | grep . || echo "(older than 0.3.0)")"
	record levels "$(value $OURS/parameters/lzo_level)" "$(value $OURS/parameters/lzo_rle_level)"
	for name in $COUNTERS; do record counter "$name" "$(value "$OURS/parameters/$name")"; done
}

# --- Output. Counters stay text, as awk's numbers have only 53 bits.

render() {
	awk -F '\t' -v format="$1" -v parameters=$OURS/parameters \
		-v unit="$(systemctl is-enabled lzo-rs.service 2>/dev/null)" '
	function quote(text,    quoted, at) {
		while ((at = match(text, /["\\]/))) {
			quoted = quoted substr(text, 1, at - 1) "\\" substr(text, at, 1)
			text = substr(text, at + 1)
		}
		return quoted text == "" ? "null" : "\"" quoted text "\""
	}
	function join(list, item) { return list (list == "" ? "" : ", ") item }
	function codec(label) {
		return label ~ /^Rust \(/ ? "rust" : label ~ /^C/ ? "c" : label ~ /^(-|$)/ ? "" : "unknown"
	}
	function line(name, left, right) { text = text sprintf("%-13s %-23s %s\n", name, left, right) }
	function family(name, type, help) { return "# HELP lzo_rs_" name " " help "\n# TYPE lzo_rs_" name " " type }
	BEGIN { ok = 1 }
	$1 == "caller" || $1 == "idle" {
		used = $1 == "caller"
		line($2, used ? $3 : "(" $3 ")", $4)
		if ($5 != "") text = text (used ? "  Next: " : "  For LZO: ") $5 "\n"
		if (used && $5 != "") ok = 0
		if (used) served = served "\nlzo_rs_caller_on_rust{caller=\"" $2 "\"} " ($5 == "")
		callers = join(callers, "{\"name\": " quote($2) ", \"in_use\": " (used ? "true" : "false") \
			", \"compress\": " quote(used ? codec($3) : "") ", \"decompress\": " quote(codec($4)) \
			", \"detail\": " quote(used ? $3 ", " $4 : $3) ", \"next\": " quote($5) "}")
	}
	$1 == "doubt" { ok = 0 }
	$1 == "holder" { holders = holders $2 " stays on Rust. To release it: " $3 "\n" }
	$1 == "detail" { text = text "  " $2 "\n"; notes = join(notes, quote($2)) }
	$1 == "note" { below = below $2 "\n"; notes = join(notes, quote($2)) }
	$1 == "version" { version = $2; below = below "lzo-rs " $2 "." ($2 == "" ? "\n" : " ") }
	$1 == "levels" && (lzo = $2) == "" { below = below "\n" }
	$1 == "levels" && lzo != "" {
		rle = $3
		below = below "Rust levels: lzo " lzo ", lzo-rle " rle "\n(1 fast, 2 default, 3 dense; set in " parameters ")\n"
	}
	$1 == "counter" {
		count[$2] = $3
		counters = join(counters, quote($2) ": " ($3 == "" ? "null" : $3))
		if ($3 != "") totals = totals family($2 "_total", "counter", "Counted by lzo_rs since it was loaded.") \
			"\nlzo_rs_" $2 "_total " $3 "\n"
	}
	END {
		if (format == "--holders") {
			printf "%s", holders
		} else if (format == "--json") {
			print "{\"ok\": " (ok ? "true" : "false") ", \"version\": " quote(version) ","
			print " \"levels\": " (lzo == "" ? "null" : "{\"lzo\": " lzo ", \"lzo-rle\": " rle "}") ","
			print " \"counters\": {" counters "},\n \"callers\": [" callers "],\n \"notes\": [" notes "]}"
		} else if (format == "--prometheus") {
			print family("ok", "gauge", "Whether Rust is known to serve every LZO caller in use.") "\nlzo_rs_ok " ok
			print family("caller_on_rust", "gauge", "Whether Rust is known to serve this caller.") served
			if (version != "") print family("info", "gauge", "The loaded version.") "\nlzo_rs_info{version=" quote(version) "} 1"
			if (lzo != "") print family("level", "gauge", "The level of compression.") \
				"\nlzo_rs_level{algorithm=\"lzo\"} " lzo "\nlzo_rs_level{algorithm=\"lzo-rle\"} " rle
			printf "%s", totals
		} else {
			printf "%-13s %-23s %s\n", "Caller", "Compresses with", "Decompresses with"
			printf "%s%s", text == "" ? "(no caller of LZO is present)\n" : text, below
			if (unit == "disabled") printf "%s", holders
			if (version != "" && count["bad_streams"] != "")
				print "Rust has served", count["compress_calls"], "calls to compress and", count["decompress_calls"],
					"to decompress, and met", count["bad_streams"], "bad streams."
		}
		exit format == "--check" && !ok
	}'
}

case $#${1:-} in
0 | 1--check | 1--json | 1--prometheus | 1--holders | 1--obtain) ;;
2--switch) [ -e "/sys/block/$2/comp_algorithm" ] || { echo "lzo-rs: $2 is no zram device" >&2 && exit 2; } ;;
1--help | 1-h) echo "$USAGE" && exit ;;
*) echo "$USAGE" >&2 && exit 2 ;;
esac
if [ ! -d /sys/module ] || [ ! -e /proc/filesystems ]; then
	printf 'lzo-rs: the status comes from /proc and /sys\n  Fix: mount them\n' >&2
	exit 1
fi
# A failed tool would read as a caller or a codec that is not there.
if [ "$(echo a b | grep a | sed s/a/c/ | cut -c 1 | sort | awk 1 | head -n 1 | cat)" != c ]; then
	printf 'lzo-rs: one of awk, cat, cut, grep, head, sed and sort does not work\n  Fix: install it\n' >&2
	exit 1
fi
source=$(for tree in "$PWD" "${0%/*}/.."; do [ ! -f "$tree/lzo_rs_core.rs" ] || { cd "$tree" && pwd && break; }; done)
[ "${1:-}" != --obtain ] || { obtain_step && exit; }
if [ "${1:-}" = --switch ]; then
	name=$2 device=/sys/block/$2 size=$(value "/sys/block/$2/disksize")
	zram_switch_step
	exit
fi
symbols=$(grep -s 'lzo1x_[a-z_1]*$' /proc/kallsyms | cut -d ' ' -f 3)
# Reading this makes lzo_rs_live call each built-in function, and see who answers.
redirected=$(value /sys/module/lzo_rs_live/parameters/redirected)
has_lto=$({ echo "$redirected" && kernel_config; } | grep -x CONFIG_LTO_CLANG=y) || true
# shellcheck disable=SC2086 # a list of words
writes=$(state compress $ENCODERS)
reads=$(state decompress lzo1x_decompress_safe)
records=$(report_zram && report_filesystems && report_zswap && report_hibernation &&
	report_pstore && report_drivers && report_transition && report_module)
printf '%s\n' "$records" | render "${1:-}"
