# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154 # the query and preflight set them
# Says what was built, which of a kernel's LZO callers it can serve, and how to start.

report_build() {
	if [ "$standalone" = 0 ]; then
		echo "Built the Rust-for-Linux module, on the kernel's own Rust."
	else
		echo "Built the standalone module, with $(version_of "$RUSTC" | cut -d ' ' -f 1,2) ($RUSTC)."
		[ -z "$own_rust_obstacles" ] || echo "It does without the kernel's own Rust, because:"
		echo "$own_rust_obstacles" | sed -n 's/^lzo-rs: /  /p'
	fi
	[ -z "$why_no_means" ] || printf '%s\n' "lzo_rs_live.ko is not built: $why_no_means." \
		"So the direct callers of the built-in C keep it, and a user of the crypto API gets Rust" \
		"only if lzo_rs is loaded before it starts."
}

# direction OPTION: who serves the functions that CONFIG_OPTION builds.
direction() {
	case $(config LZO_RUST),$(config "$1"),$means in
	y,*) echo "Rust (built in)" ;;
	,m,*) echo "Rust (stand-in)" ;;
	*,livepatch) echo "Rust (live patch)" ;;
	*,) echo "C ($1=y)" ;;
	*) echo "Rust ($means)" ;;
	esac
}

# row OPTION NAME WRITES READS
row() { ! on "$1" || printf '  %-12s %-24s %s\n' "$2" "$3" "$4"; }

report_callers() {
	writes=$(direction LZO_COMPRESS) reads=$(direction LZO_DECOMPRESS) crypto="Rust (crypto API)"
	ubifs=$crypto initramfs=$reads zram_lacks_lzo=false
	# These two start before any module can load. UBIFS then keeps the in-tree algorithm.
	on LZO_RUST || initramfs="C (runs before modules)"
	on LZO_RUST || [ "$(config UBIFS_FS)" != y ] || ubifs=$reads

	row MODULES Caller "Compresses with" "Decompresses with"
	# Before zram had backends of its own, in Linux 6.12, it went through the crypto API.
	case $options in
	*config_ZRAM_BACKEND_LZO=*) row ZRAM zram "$writes" "$reads" ;;
	*config_ZRAM_BACKEND_*) row ZRAM zram "(has no LZO)" "(has no LZO)" && zram_lacks_lzo=true ;;
	*) row ZRAM zram "$crypto" "$crypto" ;;
	esac
	row BTRFS_FS btrfs "$writes" "$reads"
	row F2FS_FS_LZO f2fs "$writes" "$reads"
	row JFFS2_LZO jffs2 "$writes" "$reads"
	row SQUASHFS_LZO squashfs - "$reads"
	row RD_LZO initramfs - "$initramfs"
	row ZSWAP zswap "$crypto" "$crypto"
	row UBIFS_FS_LZO UBIFS "$ubifs" "$ubifs"
	! on HIBERNATION_DEF_COMP || writes=$crypto reads=$crypto
	row HIBERNATION hibernation "$writes" "$reads"
	row KERNEL_LZO "kernel image" - "C (always)"
	echo
	! $zram_lacks_lzo ||
		echo "This kernel's zram cannot use LZO, as CONFIG_ZRAM_BACKEND_LZO is off.$(! on ZSWAP || echo " zswap can.")"
	[ -z "$means" ] || ! on LTO_CLANG ||
		echo "With LTO, a caller that is built in may have inlined the C, and then keeps it."
	[ "$means" != livepatch ] || on HAVE_RELIABLE_STACKTRACE ||
		echo "Without reliable stack traces (on x86, UNWINDER_ORC), kswapd may never switch."
}

# way TITLE COMMAND...
way() {
	echo "The shortest way to Rust on this kernel is $1:"
	shift
	printf '  %s\n' "$@"
}

report_shortest_way() {
	install="sudo make install KDIR=$KDIR" title=${means:+"to redirect the built-in C"}
	if on LZO_RUST; then
		way "to boot it, as Rust is built in" "make status"
	elif [ -z "$means$why_no_means" ]; then
		way "the stand-ins" "$install" "sudo modprobe lzo_rs" "make status"
	elif [ -z "$means" ] && on RUST && [ -f "$srctree/lib/lzo/Makefile" ]; then
		way "to build it in, and then install and boot the kernel" "make in-tree KSRC=$srctree" \
			"$srctree/scripts/config --file $KDIR/.config --enable LZO_RUST" \
			"make -C $KDIR ARCH=$arch${compiler:+ $compiler} olddefconfig all"
	elif [ "$(config CRYPTO_ACOMP2)" = y ]; then
		way "${title:-the crypto API}" "sudo insmod lzo_rs.ko" ${means:+"sudo insmod lzo_rs_live.ko"} "make status"
	else
		# insmod would not load the crypto API.
		way "${title:-the crypto API}" "$install" "sudo modprobe lzo_rs${means:+_live}" "make status"
	fi
}

report() { echo && report_build && echo && report_callers && report_shortest_way; }
