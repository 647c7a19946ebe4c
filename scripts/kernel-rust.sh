# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154 # preflight sets srctree and version
# What keeps the kernel's own Rust from building the Rust-for-Linux module.

MIN_RUST_KERNEL=6.12
# The first that knows every option in Kbuild. The kernel may ask for more.
MIN_BINDGEN=0.65.1
OR_STANDALONE="leave out STANDALONE=0"

built_the_kernel() {
	[ "$(rustc_version "$1")" = "$(config RUSTC_VERSION_TEXT)" ]
}

kernel_rustc() {
	[ "$(config RUST)" = y ] && find_rustc built_the_kernel || echo "${RUSTC:-rustc}"
}

# What Kconfig makes CONFIG_RUST depend on. Headers lack the file, so for them it is what holds
# in every release.
rust_dependencies() {
	if [ -f "$srctree/init/Kconfig" ]; then
		sed -n '/^config RUST$/,/^[[:space:]]*help/s/^[[:space:]]*depends on //p' "$srctree/init/Kconfig"
	else
		printf '%s\n' HAVE_RUST RUST_IS_AVAILABLE '!MODVERSIONS || GENDWARFKSYMS' '!RANDSTRUCT' \
			'!DEBUG_INFO_BTF || (PAHOLE_HAS_LANG_EXCLUDE && !LTO)'
	fi
}

# holds CONDITION: Kconfig's operators are the shell's, once each option is a number.
holds() {
	arithmetic=$1
	for name in $(echo "$1" | grep -o '[A-Z][A-Z0-9_]*'); do
		value=$(config "$name" | sed 's/^[ym]$/1/' | grep -x '[0-9][0-9]*') || value=0
		arithmetic=$(echo "$arithmetic" | sed "s/\b$name\b/$value/")
	done
	# shellcheck disable=SC2004 # it holds an expression, which dash evaluates only as text
	(exit $((!($arithmetic)))) 2>/dev/null
}

explain_rust_is_off() {
	unmet=$(rust_dependencies | while read -r condition; do holds "$condition" || echo "$condition"; done)
	[ -n "$unmet" ] ||
		obstacle "CONFIG_RUST is off in $KDIR" "$OR_STANDALONE, or rebuild the kernel with it on"
	echo "$unmet" | while read -r condition; do
		case $condition in
		"") continue ;;
		HAVE_RUST)
			obstacle "CONFIG_RUST is off: Linux $version has no Rust on this architecture" \
				"$OR_STANDALONE"
			;;
		RUST_IS_AVAILABLE)
			obstacle "CONFIG_RUST is off: the kernel was configured without a Rust toolchain" \
				"$OR_STANDALONE, or rebuild it with what 'make rustavailable' asks for"
			;;
		*)
			blocker=$(echo "$condition" | grep -o '[A-Z][A-Z0-9_]*' | head -n 1)
			obstacle "CONFIG_RUST is off: CONFIG_$blocker blocks it (it needs '$condition')" \
				"$OR_STANDALONE, or rebuild the kernel with CONFIG_$blocker off and CONFIG_RUST on"
			;;
		esac
	done
}

# compat.rs knows two layouts of struct scomp_alg. The kernels between them are no longer
# maintained. Early 6.12 releases, which have no _safe functions, lack Rust APIs that we use.
check_kernel_crate() {
	header=$srctree/include/crypto/internal/scompress.h
	if older_than "$version" $MIN_RUST_KERNEL ||
		! grep -qs lzo1x_1_compress_safe "$srctree/include/linux/lzo.h"; then
		obstacle "the Rust of this release of Linux $version is too old for lzo-rs" \
			"$OR_STANDALONE, or update to the latest $MIN_RUST_KERNEL.y or a current kernel"
	elif ! grep -qs 'alloc_ctx)(struct crypto_scomp' "$header" &&
		{ ! grep -qs 'streams;' "$header" || grep -q 'alloc_ctx)(' "$header"; }; then
		obstacle "struct scomp_alg in Linux $version has a layout that the Rust module does not know" \
			"$OR_STANDALONE, or use $MIN_RUST_KERNEL.y or a current kernel"
	fi
}

# What the kernel's build made, and rustc reads.
rust_products() {
	echo rust/libcore.rmeta rust/libcompiler_builtins.rmeta rust/libkernel.rmeta rust/libmacros.so
	! grep -qs -e '--extern pin_init' "$srctree/scripts/Makefile.build" ||
		echo rust/libpin_init.rmeta rust/libpin_init_internal.so
	! grep -qs scripts/target.json "$srctree/arch/$(source_arch)/Makefile" || echo scripts/target.json
}

check_rust_products() {
	missing=$(for file in $(rust_products); do [ -s "$KDIR/$file" ] || echo "$file"; done | xargs)
	[ -z "$missing" ] ||
		obstacle "$KDIR lacks what the kernel's Rust build made: $missing" \
			"$OR_STANDALONE, or pass the tree in which the kernel was built as KDIR"
}

# rustc runs these libraries, so they must be for this machine and this very compiler.
check_macros() {
	scratch=$(mktemp -d)
	for library in "$KDIR"/rust/lib*.so; do
		[ ! -s "$library" ] ||
			echo '#![feature(no_core)] #![no_core] extern crate probed;' |
			RUSTC_BOOTSTRAP=1 MAKEFLAGS='' "$1" --crate-type rlib --emit metadata --out-dir "$scratch" \
				--extern "probed=$library" - >/dev/null 2>&1 ||
			obstacle "rustc cannot load $library: another machine or compiler made it" \
				"$OR_STANDALONE, or rebuild the kernel on this machine"
	done
	rm -r "$scratch"
}

check_kernel_rustc() {
	wanted=$(config RUSTC_VERSION_TEXT)
	if older_than "$(echo "$wanted" | cut -d ' ' -f 2)" "$MIN_RUSTC"; then
		obstacle "the kernel was built with $wanted, which is too old for lzo-rs" \
			"$OR_STANDALONE, or rebuild the kernel with Rust $MIN_RUSTC or later"
	elif ! built_the_kernel "$1"; then
		obstacle "the kernel was built with $wanted, but $1 is $(rustc_version "$1")" \
			"$OR_STANDALONE, or name the kernel's own: make RUSTC=/path/to/rustc"
	else
		check_macros "$1"
	fi
}

check_bindgen() {
	wanted=$(sh "$srctree/scripts/min-tool-version.sh" bindgen 2>/dev/null) || wanted=$MIN_BINDGEN
	fix="cargo install --locked bindgen-cli, or make BINDGEN=/path/to/bindgen"
	# Some versions print nothing unless they are given a file name.
	if ! found=$("$BINDGEN" --version any.h 2>/dev/null); then
		obstacle "$BINDGEN is not installed" "$fix"
	elif older_than "${found#bindgen }" "$wanted"; then
		obstacle "$found is too old: this kernel needs $wanted" "$fix"
	fi
}

# check_kernel_rust RUSTC
check_kernel_rust() {
	check_kernel_crate
	if [ "$(config RUST)" = y ]; then
		check_rust_products
		check_kernel_rustc "$1"
		check_bindgen
	elif ! older_than "$version" $MIN_RUST_KERNEL; then
		explain_rust_is_off
	fi
}
