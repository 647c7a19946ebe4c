# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154 # locate_kernel sets srctree
# Chooses the build, and lists all that would make it fail, each with a fix.
# Every check prints its obstacles, and goes on.

. scripts/rustc.sh
. scripts/kernel-rust.sh
. scripts/standalone.sh

MIN_KERNEL=6.1

# Without these, nothing more can be found out about the kernel.
check_kernel() {
	if [ ! -d "$KDIR" ]; then
		obstacle "there is no directory $KDIR" "$(headers_fix)"
	elif [ -z "$version" ]; then
		obstacle "$KDIR is not a kernel's build directory" "$(headers_fix)"
	elif older_than "$version" $MIN_KERNEL; then
		obstacle "Linux $version in $KDIR is too old" "use Linux $MIN_KERNEL or later"
	elif [ ! -f "$KDIR/.config" ]; then
		obstacle "the kernel in $KDIR is neither configured nor built" \
			"build it, or pass its O= directory as KDIR"
	fi
}

# What either build needs.
check_modules() {
	if [ "$(config MODULES)" != y ]; then
		obstacle "CONFIG_MODULES is off in $KDIR" \
			"turn it on, or build the codec in with 'make in-tree KSRC=...'"
	elif [ ! -f "$KDIR/Module.symvers" ]; then
		obstacle "the kernel in $KDIR is not built: it has no Module.symvers" \
			"run a full 'make' there; 'make modules_prepare' is not enough"
	fi
	[ -n "$(config CRYPTO_ACOMP2)" ] ||
		obstacle "the kernel lacks the crypto compression API (CONFIG_CRYPTO_ACOMP2)" \
			"rebuild it with CONFIG_CRYPTO_LZO=m, which selects that"
	if [ "$(config DEBUG_INFO_BTF_MODULES)" = y ] && [ -f "$KDIR/vmlinux" ] &&
		! have "${PAHOLE:-pahole}"; then
		obstacle "this kernel's modules carry BTF, and pahole is not installed" \
			"$(install_fix pahole)"
	fi
	check_paths
	check_compiler
}

# Sets `standalone` to 0 or 1, RUSTC to the compiler for that build, and `own_rust_obstacles`.
choose_build() {
	own_rust_obstacles=
	if [ "${STANDALONE:-}" != 1 ]; then
		rustc=$(kernel_rustc)
		own_rust_obstacles=$(check_kernel_rust "$rustc")
	fi
	standalone=${STANDALONE:-$([ -z "$own_rust_obstacles" ] && echo 0 || echo 1)}
	[ "$standalone" = 0 ] || rustc=$(standalone_rustc)
	RUSTC=$rustc
}

list_obstacles() {
	check_modules
	if [ "$standalone" = 0 ]; then
		[ -z "$own_rust_obstacles" ] || echo "$own_rust_obstacles"
		return
	fi
	for_standalone=$(check_standalone_rustc "$RUSTC" && check_standalone_options)
	[ -z "$for_standalone" ] || echo "$for_standalone"
	# A kernel that has Rust offers a second way out.
	if [ -n "$for_standalone" ] && [ -n "$own_rust_obstacles" ] && [ "$(config RUST)" = y ]; then
		echo "Or, to use the kernel's own Rust in place of the standalone build:"
		echo "$own_rust_obstacles"
	fi
}

preflight() {
	case ${STANDALONE:-} in
	"" | 0 | 1) ;;
	*) fail "STANDALONE is '$STANDALONE'" "set it to 1 or 0, or leave it out" ;;
	esac
	version=
	if [ -d "$KDIR" ]; then
		locate_kernel
		version=$(source_version "$srctree" || true)
	fi
	obstacles=$(check_kernel)
	if [ -n "$obstacles" ]; then
		obstacles=$(echo "$obstacles" && check_standalone_rustc "$(standalone_rustc)")
	else
		choose_build
		obstacles=$(list_obstacles)
	fi
	[ -z "$obstacles" ] || { echo "$obstacles" >&2 && exit 1; }
}

report_build() {
	if [ "$standalone" = 0 ]; then
		echo "Built the Rust-for-Linux module, on the kernel's own Rust."
		return
	fi
	echo "Built the standalone module, with $("$RUSTC" --version | cut -d ' ' -f 1,2) ($RUSTC)."
	[ -z "$own_rust_obstacles" ] || echo "It does without the kernel's own Rust, because:"
	echo "$own_rust_obstacles" | sed -n 's/^lzo-rs: /  /p'
}
