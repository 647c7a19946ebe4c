#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Compiles a crate that needs only `core` into an object. Kbuild.module runs it.
# Usage: compile.sh CRATE_ROOT OBJECT TARGET RUSTC_FLAG...
set -eu

root=$1 object=$2 target=$3
shift 3
# Like Kbuild, this uses unstable flags. make's job server is closed to it.
export RUSTC_BOOTSTRAP=1
unset MAKEFLAGS MFLAGS

library=${RUST_LIB_SRC:-$("$RUSTC" --print sysroot)/lib/rustlib/src/rust/library}
key=$(echo "$COMPILER_ID $library $target $TARGET_FEATURES $*" | cksum | cut -d ' ' -f 1)
core=${LZO_RS_CORE_CACHE:-${object%/*}/core}/$key

# rustc takes the features of the mitigations only from a description of the target.
describe_target() {
	# shellcheck disable=SC2086 # a list of words
	added=$(printf ',+%s' $TARGET_FEATURES)
	"$RUSTC" -Zunstable-options --print target-spec-json --target "$target" |
		sed "s/^\( *\"features\": \".*\)\"/\1$added\"/"
}

# compile_in DIRECTORY COMPILER ARGUMENT...: against the crates there, and no others.
compile_in() {
	directory=$1 compiler=$2
	shift 2
	"$compiler" -Zunstable-options --target "${TARGET_FEATURES:+$directory/}$target${TARGET_FEATURES:+.json}" \
		--sysroot /dev/null -L "$directory" --crate-type rlib "$@"
}

# The toolchain's own `core` is compiled for user space, so this one comes from its source. It has
# no machine code: all that the codec uses of it is inlined, or inspect.sh refuses the object.
compile_core() {
	echo "  RUSTC   core, once for this compiler and these options"
	mkdir -p "${core%/*}"
	partial=$(mktemp -d "$core.XXXXXX")
	trap 'rm -rf "$partial"' EXIT
	trap 'exit 1' HUP INT TERM
	chmod 755 "$partial"
	[ -z "$TARGET_FEATURES" ] || describe_target >"$partial/$target.json"
	edition=$(sed -n 's/^edition *= *"\(.*\)"/\1/p' "$library/core/Cargo.toml")
	set -- "$@" --cap-lints allow --emit metadata --out-dir "$partial"
	compile_in "$partial" "$RUSTC" "$@" -Zalways-encode-mir --edition "$edition" \
		--crate-name core "$library/core/src/lib.rs"
	# rustc links every crate with one of this name.
	echo '#![feature(compiler_builtins)] #![compiler_builtins] #![no_std]' |
		compile_in "$partial" "$RUSTC" "$@" --crate-name compiler_builtins -
	# Another build may have got there first.
	mv -T "$partial" "$core" 2>/dev/null || [ -d "$core" ]
}

compile_crate() {
	compile_in "$core" "$CRATE_COMPILER" "$@" --edition 2021 -Zcrate-attr=no_std \
		-Dunsafe_op_in_unsafe_fn -Wclippy::undocumented_unsafe_blocks \
		--out-dir "${object%/*}" --emit "obj=$object" "$root"
}

[ -d "$core" ] || compile_core "$@"
compile_crate "$@"

# rustc has no flag for CONFIG_ZERO_CALL_USED_REGS. LLVM takes it for each function by name, and
# the first pass has found the names.
if [ -n "$ZERO_REGISTERS" ]; then
	$NM --defined-only "$object" |
		awk '$2 ~ /[tT]/ { print $3 ",zero-call-used-regs=used-gpr" }' >"${object%.o}.csv"
	compile_crate "$@" "-Cllvm-args=-forceattrs-csv-path=${object%.o}.csv"
fi
