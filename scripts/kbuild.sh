# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# Runs Kbuild with the tools that built the kernel, unless the user chose others.

: "${RUSTC:=rustc}" "${BINDGEN:=bindgen}"

have() {
	command -v "$1" >/dev/null
}

# Kbuild ignores CC in the environment, so only make's command line counts.
user_chose_compiler() {
	case " ${MAKEFLAGS:-}" in *" CC="*) return 0 ;; esac
	[ -n "${LLVM+set}${CROSS_COMPILE:-}" ]
}

kernel_arch() {
	sed -n 's|^# Linux/\([a-z0-9_]*\) .*|\1|p' "$KDIR/.config"
}

# Prints the make variables that select the kernel's C compiler.
compiler_arguments() {
	text=$(config CC_VERSION_TEXT)
	if [ "$(config CC_IS_CLANG)" = y ]; then
		major=$(($(config CLANG_VERSION) / 10000))
		suffix=
		if [ "$(clang --version 2>/dev/null | head -n 1)" != "$text" ] && have "clang-$major"; then
			suffix=-$major
		fi
		compiler=clang$suffix
		arguments=CC=$compiler
		[ "$(config LD_IS_LLD)" != y ] || arguments=LLVM=${suffix:-1}
	else
		# gcc's version text starts with the name that it was run by.
		compiler=${text%% *}
		prefix=${compiler%gcc*}
		have "$compiler" || compiler=${prefix}gcc
		arguments=CC=$compiler
		! have "${prefix}ld" || arguments="$arguments CROSS_COMPILE=$prefix"
	fi
	have "$compiler" ||
		fail "the kernel was built with $text, but $compiler is not installed" \
			"install it, or choose another with CC=, CROSS_COMPILE= or LLVM="
	echo "$arguments"
}

# kbuild_without_compiler ARGUMENT...: runs make on the modules in the current directory.
kbuild_without_compiler() {
	case $PWD$KDIR in *[[:space:]:]*)
		fail "Kbuild cannot handle a space or a colon in $PWD or $KDIR" \
			"move it to a path without one"
	esac
	"${MAKE:-make}" --no-print-directory -C "$KDIR" M="$PWD" KDIR="$KDIR" \
		ARCH="${ARCH:-$(kernel_arch)}" RUSTC="$RUSTC" BINDGEN="$BINDGEN" "$@"
}

kbuild() {
	compiler=
	user_chose_compiler || compiler=$(compiler_arguments) || exit
	# shellcheck disable=SC2086 # a list of words
	kbuild_without_compiler $compiler "$@"
}
