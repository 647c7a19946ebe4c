# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154 # locate_kernel sets srctree
# Says which of a kernel's LZO callers Rust can serve, and how to get there.

# direction OPTION: who serves the functions that CONFIG_OPTION builds.
direction() {
	if [ "$(config LZO_RUST)" = y ]; then
		echo "Rust (built in)"
	elif [ "$(config "$1")" = m ]; then
		echo "Rust (stand-in)"
	elif [ -f lzo_rs_live.ko ]; then
		echo "Rust (live patch)"
	else
		echo "C ($1=y)"
	fi
}

row() {
	printf '  %-12s %-24s %s\n' "$@"
}

# caller_row NAME OPTION WRITES READS
caller_row() {
	[ -z "$(config "$2")" ] || row "$1" "$3" "$4"
}

# Whether the kernel has an option at all, on or off.
knows_option() {
	grep -q "CONFIG_$1[= ]" "$KDIR/.config"
}

# Before zram had backends of its own, in Linux 6.12, it went through the crypto API.
zram_lacks_lzo() {
	knows_option ZRAM_BACKEND_LZ4 && [ -z "$(config ZRAM_BACKEND_LZO)" ]
}

zram_row() {
	if zram_lacks_lzo; then
		row zram "(has no LZO)" "(has no LZO)"
	elif knows_option ZRAM_BACKEND_LZ4; then
		caller_row zram ZRAM "$writes" "$reads"
	else
		caller_row zram ZRAM "$crypto" "$crypto"
	fi
}

explain_zram_without_lzo() {
	echo "This kernel's zram cannot use LZO, as CONFIG_ZRAM_BACKEND_LZO is off, so lzo-rs cannot"
	echo "serve it. It serves the other callers above."
	[ -z "$(config ZSWAP)" ] ||
		echo "For compressed swap, turn on zswap, as Documentation/debian.rst shows."
	echo
}

report_callers() {
	writes=$(direction LZO_COMPRESS)
	reads=$(direction LZO_DECOMPRESS)
	crypto="Rust (crypto API)"
	ubifs=$crypto
	initramfs=$reads
	# These two start before any module can load. UBIFS then keeps the in-tree algorithm.
	if [ "$(config LZO_RUST)" != y ]; then
		initramfs="C (runs before modules)"
		[ "$(config UBIFS_FS)" != y ] || ubifs=$reads
	fi

	echo
	row "Caller" "Compresses with" "Decompresses with"
	zram_row
	caller_row btrfs BTRFS_FS "$writes" "$reads"
	caller_row f2fs F2FS_FS_LZO "$writes" "$reads"
	caller_row jffs2 JFFS2_LZO "$writes" "$reads"
	caller_row squashfs SQUASHFS_LZO - "$reads"
	caller_row initramfs RD_LZO - "$initramfs"
	caller_row zswap ZSWAP "$crypto" "$crypto"
	caller_row UBIFS UBIFS_FS_LZO "$ubifs" "$ubifs"
	if knows_option HIBERNATION_COMP_LZO; then
		caller_row hibernation HIBERNATION "$crypto" "$crypto"
	else
		caller_row hibernation HIBERNATION "$writes" "$reads"
	fi
	caller_row "kernel image" KERNEL_LZO - "C (always)"
	echo
	! zram_lacks_lzo || explain_zram_without_lzo
}

# way TITLE COMMAND...
way() {
	echo "The shortest way to Rust on this kernel is $1:"
	shift
	printf '  %s\n' "$@"
}

explain_built_in_c() {
	echo "Some callers stay on C: it is built in, and CONFIG_LIVEPATCH is off."
	for option in RD_LZO CRYPTO_LZO HIBERNATION ZRAM BTRFS_FS F2FS_FS JFFS2_FS SQUASHFS; do
		[ "$(config $option)" != y ] || builtin="${builtin:-} $option"
	done
	[ -z "${builtin:-}" ] || echo "These options are y, and can force it in:$builtin."
	echo "A user of the crypto API gets Rust only if lzo_rs is loaded before it starts."
}

warn_of_live_patch_limits() {
	[ "$(config LTO_CLANG)" != y ] ||
		echo "With LTO, a caller that is built in may have inlined the C, and then keeps it."
	[ "$(config HAVE_RELIABLE_STACKTRACE)" = y ] ||
		echo "Without reliable stack traces (on x86, UNWINDER_ORC), kswapd may never switch."
}

report_shortest_way() {
	[ ! -f lzo_rs_live.ko ] || warn_of_live_patch_limits
	install="sudo make install KDIR=$KDIR"
	if [ "$(config LZO_RUST)" = y ]; then
		way "to boot it, as Rust is built in" "make status"
	elif [ -f lzo_rs_live.ko ] && [ "$(config CRYPTO_ACOMP2)" = y ]; then
		way "the live patch" "sudo insmod lzo_rs.ko" "sudo insmod lzo_rs_live.ko" "make status"
	elif [ -f lzo_rs_live.ko ]; then
		# insmod would not load the crypto API.
		way "the live patch" "$install" "sudo modprobe lzo_rs_live" "make status"
	elif [ "$(config LZO_COMPRESS)" != y ] && [ "$(config LZO_DECOMPRESS)" != y ]; then
		way "the stand-ins" "$install" "sudo modprobe lzo_rs" "make status"
	elif [ "$(config RUST)" != y ] || [ ! -f "$srctree/lib/lzo/Makefile" ]; then
		explain_built_in_c
		if [ "$(config CRYPTO_ACOMP2)" = y ]; then
			way "the crypto API" "sudo insmod lzo_rs.ko" "make status"
		else
			way "the crypto API" "$install" "sudo modprobe lzo_rs" "make status"
		fi
	else
		explain_built_in_c
		source=$(cd "$srctree" && pwd -P)
		way "to build it in, and then install and boot the kernel" \
			"make in-tree KSRC=$source" \
			"$source/scripts/config --file $KDIR/.config --enable LZO_RUST" \
			"make -C $KDIR ARCH=$(kernel_arch)${compiler:+ $compiler} olddefconfig all"
	fi
}
