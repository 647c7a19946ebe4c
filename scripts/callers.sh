# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# Says which of a kernel's LZO callers Rust can serve.

# direction OPTION: who serves the functions that CONFIG_OPTION builds.
direction() {
	if [ "$(config LZO_RUST)" = y ]; then
		echo "Rust (built in)"
	elif [ "$(config "$1")" = m ]; then
		echo "Rust (stand-in)"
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

report_callers() {
	writes=$(direction LZO_COMPRESS)
	reads=$(direction LZO_DECOMPRESS)
	crypto="Rust (crypto API)"
	ubifs=$crypto
	# Built in, it takes its transform before any module can load.
	[ "$(config UBIFS_FS),$(config LZO_RUST)" != y, ] || ubifs="C (UBIFS_FS=y)"

	echo
	row "Caller" "Compresses with" "Decompresses with"
	caller_row zram ZRAM_BACKEND_LZO "$writes" "$reads"
	caller_row btrfs BTRFS_FS "$writes" "$reads"
	caller_row f2fs F2FS_FS_LZO "$writes" "$reads"
	caller_row jffs2 JFFS2_LZO "$writes" "$reads"
	caller_row squashfs SQUASHFS_LZO - "$reads"
	caller_row initramfs RD_LZO - "$reads"
	caller_row zswap ZSWAP "$crypto" "$crypto"
	caller_row UBIFS UBIFS_FS_LZO "$ubifs" "$ubifs"
	caller_row hibernation HIBERNATION "$crypto" "$crypto"
	caller_row "kernel image" KERNEL_LZO - "C (always)"
	echo

	[ "$(config LZO_RUST)" != y ] || return 0
	echo "A user of the crypto API gets Rust only if lzo_rs is loaded before it starts."
	if [ "$(config LZO_COMPRESS)" = y ] || [ "$(config LZO_DECOMPRESS)" = y ]; then
		echo "Some callers stay on C: no module can replace code that is built in."
		for option in RD_LZO CRYPTO_LZO HIBERNATION ZRAM BTRFS_FS F2FS_FS JFFS2_FS SQUASHFS; do
			[ "$(config $option)" != y ] || builtin="${builtin:-} $option"
		done
		[ -z "${builtin:-}" ] || echo "These options are y, and can force it in:$builtin."
		echo "To serve those callers too, build the codec in: make in-tree KSRC=..."
	fi
}
