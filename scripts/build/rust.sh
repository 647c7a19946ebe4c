# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154 # ask_kbuild sets objtree
# Finds a rustc for the Rust-for-Linux or the standalone module, or says what is missing.

MIN_RUSTC=1.85
GIVEN_RUSTC=$RUSTC

# find_rustc TEST: prints the first installed rustc that passes TEST. If the user has set RUSTC,
# only that one is tried.
find_rustc() (
	test=$1
	set -- "$GIVEN_RUSTC"
	if [ -z "$GIVEN_RUSTC" ]; then
		IFS=:
		for directory in $PATH; do set -- "$@" "$directory/rustc"; done
		unset IFS
		set -- "$@" "${RUSTUP_HOME:-${HOME:-}/.rustup}"/toolchains/*/bin/rustc
		set -- "$@" /usr/bin/rustc-[0-9]*
	fi
	for candidate; do
		if have "${candidate%% *}" && "$test" "$candidate"; then
			anchored "$candidate" && exit
		fi
	done
	exit 1
)

is_recent() {
	minor=${1#rustc 1.}
	[ "${minor%%.*}" -ge "${MIN_RUSTC#1.}" ] 2>/dev/null
}

# These take a rustc command, which may be several words.
version_of() { $1 --version 2>/dev/null; }
sysroot_of() { $1 --print sysroot; }
is_recent_rustc() { is_recent "$(version_of "$1")"; }
built_the_kernel() { [ "$(version_of "$1")" = "$(config RUSTC_VERSION_TEXT)" ]; }

suits_standalone() {
	is_recent_rustc "$1" || return
	library=${RUST_LIB_SRC:-$(sysroot_of "$1")/lib/rustlib/src/rust/library}
	[ -f "$library/core/src/lib.rs" ]
}

rust_fix() {
	printf '%s' "${GIVEN_RUSTC:+leave out RUSTC=, and }"
	if have rustup; then
		echo "rustup toolchain install stable --component rust-src"
	# Debian 12 has a recent Rust only in the -web packages, which exist to build its browsers.
	elif grep -qsx VERSION_CODENAME=bookworm /etc/os-release; then
		echo "sudo apt install rustc-web rust-web-src"
	elif grep -qsx ID=debian /etc/os-release; then
		echo "sudo apt install rustc rust-src"
	elif apt-cache show "rust-$MIN_RUSTC-src" 2>/dev/null | grep -q ^Package:; then
		echo "sudo apt install rustc-$MIN_RUSTC rust-$MIN_RUSTC-src"
	else
		echo "install rustc $MIN_RUSTC or later and its rust-src," \
			"from your distribution or rustup"
	fi
}

# explain_missing_source RUSTC
explain_missing_source() {
	if [ -n "${RUST_LIB_SRC:-}" ]; then
		obstacle "RUST_LIB_SRC is $RUST_LIB_SRC, which has no core/src/lib.rs" \
			"name the directory 'library' of Rust's source, or leave RUST_LIB_SRC out"
		return
	fi
	sysroot=$(sysroot_of "$1")
	case $sysroot in
	*/toolchains/*) fix="rustup component add rust-src --toolchain ${sysroot##*/}" ;;
	*) fix=$(rust_fix) ;;
	esac
	obstacle "$1 lacks rust-src, the source of Rust's library, and RUST_LIB_SRC names no copy" \
		"$fix"
}

check_standalone_rustc() {
	! find_rustc suits_standalone >/dev/null || return 0
	need="lzo-rs needs rustc $MIN_RUSTC or later"
	if found=$(find_rustc is_recent_rustc); then
		explain_missing_source "$found"
	elif found=$(find_rustc true); then
		answer=$($found --version 2>&1 | head -n 1)
		obstacle "$need, and $found says: $answer" "$(rust_fix)"
	else
		obstacle "$need, and ${GIVEN_RUSTC:-rustc} is not found" "$(rust_fix)"
	fi
}

# Prints each prerequisite of the Rust-for-Linux module that is missing.
check_own_rust() {
	or="leave out STANDALONE=0, or" wanted=$(config RUSTC_VERSION_TEXT)
	if ! on RUST; then
		obstacle "CONFIG_RUST is off in $objtree" \
			"$or rebuild the kernel with it on; its help says what it needs"
		return
	fi
	[ -s "$objtree/rust/libkernel.rmeta" ] ||
		obstacle "$objtree lacks the kernel's Rust libraries" \
			"$or pass the tree in which it was built as KDIR"
	if ! is_recent "$wanted"; then
		obstacle "the kernel was built with $wanted, which is too old for lzo-rs" \
			"$or rebuild the kernel with Rust $MIN_RUSTC or later"
	elif ! find_rustc built_the_kernel >/dev/null; then
		given=${GIVEN_RUSTC:-installed}
		obstacle "the kernel was built with $wanted, which is not $given" \
			"$or name the kernel's own: make RUSTC=/path/to/rustc"
	fi
	have "${BINDGEN%% *}" ||
		obstacle "$BINDGEN is not installed" "$or run: cargo install --locked bindgen-cli"
}
