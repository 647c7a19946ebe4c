# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154 # the query sets them
# Functions to query and run Kbuild for the kernel in $KDIR, or in $KBUILD_OUTPUT if that is set.

# Makes a path absolute, because Kbuild runs in another directory.
absolute() { case $1 in /* | "") echo "$1" ;; *) echo "$PWD/$1" ;; esac; }

# anchored COMMAND: prints it with absolute paths. It may be several words, like `sccache rustc`.
anchored() {
	words=
	for word in $1; do
		case $word in -* | *=*) ;; */*) word=$(absolute "$word") ;; esac
		words=${words:+$words }$word
	done
	echo "$words"
}
BINDGEN=$(anchored "${BINDGEN:-bindgen}")
RUSTC=$(anchored "${RUSTC:-}")

AUTO_CONF=include/config/auto.conf
FOREIGN_HEADERS_FIX="for headers that are only unpacked, follow 'Without a compiler' \
in Documentation/install.rst"

headers_fix() {
	example="make KDIR=/path/to/build"
	if [ "$KDIR" != "/lib/modules/$(uname -r)/build" ]; then
		echo "pass the kernel's headers, or the tree in which it was built: $example"
	elif [ -e /proc/self ] && [ ! -e /proc/modules ]; then
		echo "the running kernel cannot load modules, so name another: $example"
	else
		echo "install the headers of Linux $(uname -r), or name another kernel: $example"
	fi
}

# run_kbuild ARGUMENT...
run_kbuild() {
	"${MAKE:-make}" --no-print-directory -C "$KDIR" KDIR="$KDIR" ${ARCH:+ARCH="$ARCH"} \
		${KBUILD_OUTPUT:+O="$objtree"} "$@"
}

# Sets `objtree` to the kernel's build directory and resolves KDIR, or explains why it cannot.
find_kernel() {
	# Kbuild takes a relative KBUILD_OUTPUT from the directory in which it starts.
	case ${KBUILD_OUTPUT:-} in
	/*) objtree=$KBUILD_OUTPUT ;;
	*) objtree=$KDIR${KBUILD_OUTPUT:+/$KBUILD_OUTPUT} ;;
	esac
	for directory in "$KDIR" "$objtree"; do
		[ ! -d "$directory" ] || continue
		obstacle "there is no directory $directory" "$(headers_fix)" && return 1
	done
	if [ ! -f "$objtree/$AUTO_CONF" ]; then
		obstacle "$objtree is not a built kernel's directory: it has no $AUTO_CONF" \
			"$(headers_fix)" && return 1
	fi
	objtree=$(CDPATH='' cd -- "$objtree" && pwd -P)
	KDIR=$(CDPATH='' cd -- "$KDIR" && pwd -P)
	for directory in "$PWD" "$KDIR" "$objtree"; do
		case $directory in *[[:space:]:\']*)
			obstacle "Kbuild cannot handle a space, a colon or a quote in $directory" \
				"move it to a path without one" && return 1
		esac
	done
}

# Loads the configuration and sets the variables that query/Kbuild prints, or explains why not.
ask_kbuild() {
	find_kernel || return
	load_config "$objtree/$AUTO_CONF"
	# Without ARCH, Kbuild assumes the host's architecture, whose Makefile the headers may lack.
	for pair in UML=um X86=x86 ARM64=arm64 ARM=arm RISCV=riscv \
		LOONGARCH=loongarch PPC=powerpc S390=s390; do
		! on "${pair%=*}" || ARCH=${ARCH:-${pair#*=}}
	done
	included=$(sed -n 's|^include \(/.*\)|\1|p' "$KDIR/Makefile")
	if [ -n "$included" ] && [ ! -e "$included" ]; then
		obstacle "$KDIR/Makefile includes $included, which does not exist" \
			"$FOREIGN_HEADERS_FIX"
		return 1
	fi
	release=
	# Query through the `clean` target, because it needs no compiler.
	said=$(run_kbuild M="$PWD/scripts/build/query" clean 2>&1) &&
		eval "$(echo "$said" | sed -n 's/^lzo-rs answer: //p')"
	[ -z "$release" ] || return 0
	echo "$said" | grep -v '^lzo-rs answer: '
	obstacle "Kbuild finds no built kernel in $KDIR" "reinstall its headers, or build it"
	return 1
}

# Sets `cc` to the compiler that built the kernel, or else to the usual one for its architecture.
# Sets `compiler` to the make arguments that select it.
choose_compiler() {
	cc='' compiler=''
	# Kbuild ignores CC in the environment, so only make's command line counts.
	case " ${MAKEFLAGS:-}" in *" CC="*) return ;; esac
	[ -z "${LLVM+set}${CROSS_COMPILE:-}" ] || return 0
	case $arch in
	arm64) triple=aarch64-linux-gnu ;;
	arm) triple=arm-linux-gnueabihf ;;
	x86* | um) triple=x86_64-linux-gnu ;;
	riscv | loongarch) triple=${arch}64-linux-gnu ;;
	*) triple=$arch-linux-gnu ;;
	esac
	named=$(config CC_VERSION_TEXT) major=$(($(config GCC_VERSION) + 0))
	own=${named%% *}
	# Prefer the compiler name that the kernel was built with, as Kbuild warns about any other.
	# The exception is plain `gcc`, which may be another version by now.
	if [ "$own" = gcc ]; then
		[ "$(LC_ALL=C gcc --version 2>/dev/null | head -n 1)" = "$named" ] || own=
	fi
	for cc in "$(echo "$own" | grep gcc)" "gcc-$((major / 10000))" gcc \
		"$triple-gcc-$((major / 10000))" "$triple-gcc"; do
		case $("$cc" -dumpmachine 2>/dev/null) in "${triple%%-*}"*) break ;; esac
	done
	! have "${cc%gcc*}ld" || compiler=CROSS_COMPILE=${cc%gcc*}
	if on CC_IS_CLANG; then
		suffix=-$(($(config CLANG_VERSION) / 10000))
		have "clang$suffix" || suffix=
		cc=clang$suffix
		! { on LD_IS_LLD && have "ld.lld$suffix" && have "llvm-nm$suffix"; } ||
			compiler=LLVM=${suffix:-1}
	fi
	compiler="CC=$cc $compiler"
}

# kbuild ARGUMENT...: runs Kbuild on the modules in the current directory.
kbuild() {
	choose_compiler
	# shellcheck disable=SC2086 # a list of words
	run_kbuild M="$PWD" $compiler RUSTC="${RUSTC:-rustc}" BINDGEN="$BINDGEN" \
		LZO_RS_CORE_CACHE="$(absolute "${LZO_RS_CORE_CACHE:-}")" \
		RUST_LIB_SRC="$(absolute "${RUST_LIB_SRC:-}")" "$@"
}

# Prints a fingerprint of the kernel, so that a change to it forces a rebuild. It includes this
# directory's path: Kbuild records that, and after a move would install from the old one.
kernel_identity() {
	echo "$objtree $PWD $release"
	cksum "$objtree/$AUTO_CONF" || return
	[ ! -f "$objtree/Module.symvers" ] || cksum "$objtree/Module.symvers"
}

built_for_this_kernel() {
	identity=$(kernel_identity) && [ "$(cat .built-for 2>/dev/null)" = "$identity" ]
}
