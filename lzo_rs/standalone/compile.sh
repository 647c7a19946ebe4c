#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Compiles a crate that needs only `core` into an object. Kbuild.module runs it.
# Usage: compile.sh CRATE_ROOT OBJECT TARGET RUSTC_FLAG...
set -eu

root=$1 object=$2 target=$3
shift 3
# Allow unstable flags, as Kbuild does. Hide make's job server, which rustc cannot reach from here.
export RUSTC_BOOTSTRAP=1
unset MAKEFLAGS MFLAGS

library=${RUST_LIB_SRC:-$($RUSTC --print sysroot)/lib/rustlib/src/rust/library}
key=$(echo "$COMPILER_ID $library $target $TARGET_FEATURES $*" | cksum)
core=${LZO_RS_CORE_CACHE:-${object%/*}/core}/${key% *}

# rustc accepts the mitigations' target features only in a JSON target specification.
describe_target() {
	# shellcheck disable=SC2086 # a list of words
	added=$(printf ',+%s' $TARGET_FEATURES)
	$RUSTC -Zunstable-options --print target-spec-json --target "$target" |
		sed "s/^\( *\"features\": \".*\)\"/\1$added\"/"
}

# compile COMPILER ARGUMENT...: compiles against the crates in $core, and no others. Like $RUSTC,
# COMPILER may be several words.
compile() {
	compiler=$1
	shift
	$compiler -Zunstable-options \
		--target "${TARGET_FEATURES:+$core/}$target${TARGET_FEATURES:+.json}" \
		--sysroot /dev/null -L "$core" --crate-type rlib "$@"
}

# The toolchain's own `core` is compiled for user space, so build one from source. Only metadata is
# needed: whatever the codec uses from `core` is inlined, or inspect.sh refuses the object.
compile_core() {
	echo "  RUSTC   core, once for this compiler and these options"
	rm -rf "$core"
	mkdir "$core"
	[ -z "$TARGET_FEATURES" ] || describe_target >"$core/$target.json"
	edition=$(sed -n 's/^edition *= *"\(.*\)"/\1/p' "$library/core/Cargo.toml")
	set -- "$@" --cap-lints allow --emit metadata --out-dir "$core"
	compile "$RUSTC" "$@" -Zalways-encode-mir --edition "$edition" \
		--crate-name core "$library/core/src/lib.rs"
	# rustc makes every crate depend on compiler_builtins, so provide an empty one.
	echo '#![feature(compiler_builtins)] #![compiler_builtins] #![no_std]' |
		compile "$RUSTC" "$@" --crate-name compiler_builtins -
	checksums >"$core/.checksums"
}

checksums() (cd "$core" && cksum ./*)

compile_crate() {
	compile "$CRATE_COMPILER" "$@" --edition 2021 -Zcrate-attr=no_std \
		-Dunsafe_op_in_unsafe_fn -Wclippy::undocumented_unsafe_blocks \
		--out-dir "${object%/*}" --emit "obj=$object" "$root"
}

# Lock the cache, which builds in other trees may share, and rebuild `core` if it is damaged.
mkdir -p "${core%/*}"
exec 9<"${core%/*}"
flock 9
{ found=$(checksums) && [ "$found" = "$(cat "$core/.checksums")" ]; } 2>/dev/null ||
	compile_core "$@" 9<&-
exec 9<&-
compile_crate "$@"

# rustc has no flag for CONFIG_ZERO_CALL_USED_REGS, but LLVM can set that attribute on functions by
# name. So take the names from the object just built, and compile again.
if [ -n "$ZERO_REGISTERS" ]; then
	# Keep only the functions. The other text symbols mark the padding before them.
	$NM --defined-only "$object" |
		awk '$2 ~ /[tT]/ && $3 ~ /^(_R|lzo_rs_)/ {
			print $3 ",zero-call-used-regs=used-gpr"
		}' >"${object%.o}.csv"
	compile_crate "$@" "-Cllvm-args=-forceattrs-csv-path=${object%.o}.csv"
fi
