# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# Runs Kbuild with the tools that built the kernel, unless the user chose others.

: "${BINDGEN:=bindgen}"

# Kbuild ignores CC in the environment, so only make's command line counts.
user_chose_compiler() {
	case " ${MAKEFLAGS:-}" in *" CC="*) return 0 ;; esac
	[ -n "${LLVM+set}${CROSS_COMPILE:-}" ]
}

kernel_arch() {
	sed -n 's|^# Linux/\([a-z0-9_]*\) .*|\1|p' "$KDIR/.config"
}

# The kernel's directory under arch/.
source_arch() {
	kernel_arch | sed 's/^\(x86_64\|i386\|um\)$/x86/'
}

# Debian's name for the cross compiler that this machine needs for the kernel, or nothing.
cross_prefix() {
	case $(kernel_arch),$(uname -m) in
	x86*,x86_64 | arm64,aarch64 | arm,arm*) ;;
	x86*) echo x86_64-linux-gnu- ;;
	arm64,*) echo aarch64-linux-gnu- ;;
	arm,*) echo arm-linux-gnueabihf- ;;
	esac
}

# Sets `cc` to the kernel's C compiler, and `compiler` to the make variables that select it.
choose_compiler() {
	text=$(config CC_VERSION_TEXT)
	if [ "$(config CC_IS_CLANG)" = y ]; then
		major=$(($(config CLANG_VERSION) / 10000))
		suffix=
		if [ "$(clang --version 2>/dev/null | head -n 1)" != "$text" ] && have "clang-$major"; then
			suffix=-$major
		fi
		cc=clang$suffix
		compiler=CC=$cc
		[ "$(config LD_IS_LLD)" != y ] || compiler=LLVM=${suffix:-1}
	else
		# gcc's version text starts with the name that it was run by, perhaps on another machine.
		cc=${text%% *}
		case $cc in gcc*) cc=$(cross_prefix)$cc ;; esac
		prefix=${cc%gcc*}
		have "$cc" || ! have "${prefix}gcc" || cc=${prefix}gcc
		compiler=CC=$cc
		! have "${prefix}ld" || compiler="$compiler CROSS_COMPILE=$prefix"
	fi
}

check_compiler() {
	! user_chose_compiler || return 0
	choose_compiler
	# Debian packages aarch64-linux-gnu-gcc-12 as gcc-12-aarch64-linux-gnu, and its own as gcc-12.
	package=$(echo "$cc" | sed "s/^$(uname -m)-linux-gnu-//; s/^\(.*\)-\(gcc.*\)/\2-\1/; s/_/-/")
	have "$cc" ||
		obstacle "the kernel was built with $text, but $cc is not installed" \
			"$(install_fix "$package"), or choose another with CC=, CROSS_COMPILE= or LLVM="
}

check_paths() {
	case $PWD$KDIR in *[[:space:]:]*)
		obstacle "Kbuild cannot handle a space or a colon in $PWD or $KDIR" \
			"move it to a path without one"
	esac
}

# stop_at CHECK
stop_at() {
	! "$1" | grep . >&2 || exit 1
}

# kbuild_without_compiler ARGUMENT...: runs make on the modules in the current directory.
kbuild_without_compiler() {
	stop_at check_paths
	"${MAKE:-make}" --no-print-directory -C "$KDIR" M="$PWD" KDIR="$KDIR" \
		ARCH="${ARCH:-$(kernel_arch)}" RUSTC="${RUSTC:-rustc}" BINDGEN="$BINDGEN" "$@"
}

kbuild() {
	stop_at check_compiler
	compiler=
	user_chose_compiler || choose_compiler
	# shellcheck disable=SC2086 # a list of words
	kbuild_without_compiler $compiler "$@"
}
