# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154 # locate_kernel sets srctree
# Finds what would make the build fail obscurely, and says how to fix it.

MIN_KERNEL=6.12
MIN_RUSTC=1.85.0
# The first that knows every option in Kbuild. The kernel may ask for more.
MIN_BINDGEN=0.65.1

check_kernel() {
	version=$(source_version "$srctree" || true)
	[ -n "$version" ] ||
		fail "$KDIR is not a kernel's build directory" \
			"pass the directory in which the kernel was built: make KDIR=/path/to/build"
	! older_than "$version" $MIN_KERNEL ||
		fail "Linux $version in $KDIR is too old" "use Linux $MIN_KERNEL or later"
	need_lzo_safe_api "$srctree" "$version"
	[ -f "$KDIR/.config" ] ||
		fail "the kernel in $KDIR is neither configured nor built" \
			"build it with CONFIG_RUST=y, or pass its O= directory as KDIR"
}

check_config() {
	[ "$(config RUST)" = y ] ||
		fail "CONFIG_RUST is off in $KDIR" \
			"rebuild the kernel with CONFIG_RUST=y; 'make rustavailable' there says what it lacks"
	[ "$(config MODULES)" = y ] ||
		fail "CONFIG_MODULES is off in $KDIR" \
			"turn it on, or build the codec in with 'make in-tree KSRC=...'"
	[ -n "$(config CRYPTO_ACOMP2)" ] ||
		fail "the kernel lacks the crypto compression API (CONFIG_CRYPTO_ACOMP2)" \
			"rebuild it with CONFIG_CRYPTO_LZO=m, which selects that"
}

check_built() {
	[ -f "$KDIR/Module.symvers" ] ||
		fail "the kernel in $KDIR is not built: it has no Module.symvers" \
			"run a full 'make' there; 'make modules_prepare' is not enough"
	for crate in core kernel; do
		[ -f "$KDIR/rust/lib$crate.rmeta" ] ||
			fail "$KDIR has no rust/lib$crate.rmeta: these headers leave Rust's metadata out" \
				"pass the tree in which the kernel was built as KDIR"
	done
}

# compat.rs knows two layouts. The kernels between them are no longer maintained.
check_scomp_layout() {
	header=$srctree/include/crypto/internal/scompress.h
	grep -qs 'alloc_ctx)(struct crypto_scomp' "$header" ||
		{ grep -qs 'streams;' "$header" && ! grep -q 'alloc_ctx)(' "$header"; } ||
		fail "struct scomp_alg in Linux $version has a layout that lzo-rs does not know" \
			"use 6.12.y or a current kernel, or build the codec in with 'make in-tree KSRC=...'"
}

# rustc_on_path VERSION_TEXT
rustc_on_path() (
	IFS=:
	for directory in $PATH; do
		if [ "$("$directory/rustc" --version 2>/dev/null)" = "$1" ]; then
			echo "$directory/rustc"
			return
		fi
	done
	echo /path/to/that/rustc
)

check_rustc() {
	wanted=$(config RUSTC_VERSION_TEXT)
	found=$("$RUSTC" --version 2>/dev/null) || found="not found"
	[ "$found" = "$wanted" ] ||
		fail "the kernel was built with $wanted, but $RUSTC is $found" \
			"use the same one: make RUSTC=$(rustc_on_path "$wanted")"
	! older_than "$(echo "$found" | cut -d ' ' -f 2)" $MIN_RUSTC ||
		fail "the kernel was built with $wanted, which is too old for lzo-rs" \
			"rebuild the kernel with Rust $MIN_RUSTC or later"
}

check_bindgen() {
	wanted=$(sh "$srctree/scripts/min-tool-version.sh" bindgen 2>/dev/null) || wanted=$MIN_BINDGEN
	fix="cargo install --locked bindgen-cli, or make BINDGEN=/path/to/bindgen"
	# Some versions print nothing unless they are given a file name.
	found=$("$BINDGEN" --version any.h 2>/dev/null) || fail "$BINDGEN is not installed" "$fix"
	! older_than "${found#bindgen }" "$wanted" ||
		fail "$found is too old: this kernel needs $wanted" "$fix"
}

preflight() {
	check_kernel
	check_config
	check_built
	check_scomp_layout
	check_rustc
	check_bindgen
}
