# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# What keeps the standalone build from working, or from being as hard as the kernel around it.

has_library_source() {
	[ -f "${RUST_LIB_SRC:-$("$1" --print sysroot 2>/dev/null)/lib/rustlib/src/rust/library}/core/src/lib.rs" ]
}

suits_standalone() {
	is_recent_rustc "$1" && has_library_source "$1"
}

# The best that there is, even if it will not do.
standalone_rustc() {
	find_rustc suits_standalone || find_rustc is_recent_rustc || echo "${RUSTC:-rustc}"
}

rust_fix() {
	case $(distribution) in
	# Debian 12 has a recent Rust only under the names that its web browsers build with.
	debian-12) install_fix rustc-web rust-web-src ;;
	debian-*) install_fix rustc rust-src ;;
	*) echo "install rustc $MIN_RUSTC or later and its rust-src, from your distribution or rustup" ;;
	esac
}

# check_standalone_rustc RUSTC
check_standalone_rustc() {
	fix=$(rust_fix)
	[ -z "$GIVEN_RUSTC" ] || fix="leave out RUSTC=, and $fix"
	if ! is_recent_rustc "$1"; then
		obstacle "lzo-rs needs rustc $MIN_RUSTC or later, and $1 is $(rustc_version "$1")" "$fix"
	elif ! has_library_source "$1"; then
		obstacle "$1 lacks rust-src, the source of Rust's library" "$fix"
	fi
}

# refuse OPTION WHY [FIX]
refuse() {
	[ "$(config "$1")" != y ] ||
		obstacle "the standalone build cannot follow CONFIG_$1: $2" \
			"${3:-use a kernel without CONFIG_$1}"
}

# builds/standalone/Kbuild.flags matches the other options.
check_standalone_options() {
	if [ "$(config UML)" = y ] || [ -z "$(config X86_64)$(config ARM64)$(config CPU_32v7)" ]; then
		obstacle "the standalone build is for x86-64, arm64 and ARMv7, and this kernel is for $(kernel_arch)" \
			"use a kernel with CONFIG_RUST=y, and pass the tree in which it was built as KDIR"
		return
	fi
	refuse CPU_BIG_ENDIAN "it is little-endian"
	for option in CFI CFI_CLANG; do
		if [ "$(config ARM)" = y ]; then
			refuse $option "rustc has no kCFI on 32-bit Arm"
		elif [ "$(config CFI_ICALL_NORMALIZE_INTEGERS)" != y ]; then
			refuse $option "Rust and C name types alike only with CONFIG_CFI_ICALL_NORMALIZE_INTEGERS" \
				"use a kernel with CONFIG_CFI_ICALL_NORMALIZE_INTEGERS=y, which Linux has from 6.12"
		fi
	done
	refuse FINEIBT_BHI "its functions would not state how many arguments they take"
	for option in GCC_PLUGIN_STACKLEAK KSTACK_ERASE; do
		refuse $option "rustc does not record how deep the stack was used"
	done
	for option in KASAN_GENERIC KASAN_SW_TAGS KCSAN KMSAN; do
		refuse $option "its accesses to memory would go unchecked"
	done
	if [ "$(config ARM)" = y ]; then
		refuse ZERO_CALL_USED_REGS "LLVM cannot clear registers on 32-bit Arm"
		[ "$(config AEABI)" = y ] ||
			obstacle "the standalone build needs CONFIG_AEABI" "use a kernel with CONFIG_AEABI=y"
		[ "$(config CC_IS_GCC)" != y ] ||
			refuse UNWINDER_FRAME_POINTER "rustc cannot lay frames out as gcc does" \
				"rebuild the kernel with CONFIG_UNWINDER_ARM=y"
	fi
}
