# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154 # the query sets arch
# Refuses a kernel with a hardening option that the standalone build cannot comply with, as the
# module would weaken that kernel. lzo_rs/standalone/Kbuild.flags has flags for the other options.

# refuse OPTIONS WHY [FIX]
refuse() {
	for option in $1; do
		! on "$option" ||
			obstacle "the standalone build cannot follow CONFIG_$option: $2" \
				"${3:-use a kernel without it}"
	done
}

check_standalone_options() {
	if on UML || ! { on X86_64 || on ARM64 || { on CPU_32v7 && on AEABI; }; }; then
		fix="use a kernel with CONFIG_RUST=y,"
		fix="$fix and pass the tree in which it was built as KDIR"
		on HAVE_RUST ||
			fix="none; this kernel cannot have CONFIG_RUST either, so it keeps the C"
		known="x86-64, arm64 and ARMv7 with CONFIG_AEABI"
		obstacle "the standalone build is for $known, and this $arch kernel is none" "$fix"
		return
	fi
	refuse CPU_BIG_ENDIAN "it is little-endian"
	refuse FINEIBT_BHI "its functions would not state how many arguments they take"
	refuse "GCC_PLUGIN_STACKLEAK KSTACK_ERASE" \
		"rustc does not record how deep the stack was used"
	refuse "KASAN_GENERIC KASAN_SW_TAGS KCSAN KMSAN" "its accesses to memory would go unchecked"
	if on ARM; then
		refuse "CFI CFI_CLANG" "rustc has no kCFI on 32-bit Arm"
		refuse ZERO_CALL_USED_REGS "LLVM cannot clear registers on 32-bit Arm"
		! on CC_IS_GCC ||
			refuse UNWINDER_FRAME_POINTER "rustc cannot lay frames out as gcc does" \
				"rebuild the kernel with CONFIG_UNWINDER_ARM=y"
	elif ! on CFI_ICALL_NORMALIZE_INTEGERS; then
		needed=CONFIG_CFI_ICALL_NORMALIZE_INTEGERS
		refuse "CFI CFI_CLANG" "Rust and C name types alike only with $needed" \
			"use a kernel with that option, which Linux has from 6.12"
	fi
}
