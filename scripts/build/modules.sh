#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Builds the modules for the kernel in $KDIR.
set -eu
. scripts/build/preflight.sh
. scripts/build/explain.sh
. scripts/build/report.sh

# Tries the Rust-for-Linux module, and falls back to the standalone one. Only compiling shows
# whether this kernel's `kernel` crate suits the module.
try_own_rust() {
	RUSTC=$(find_rustc built_the_kernel)
	if said=$(kbuild STANDALONE=0 lzo_rs/module.o 2>&1); then
		[ -z "$said" ] || echo "$said"
		return
	fi
	[ "${STANDALONE:-}" != 0 ] || echo "$said" >&2
	error=$(echo "$said" | grep -iE 'error|panicked|\*\*\*' | sed 1q)
	own_rust_obstacles=$(obstacle \
		"the module does not compile on the Rust of Linux $version: $error" \
		"leave out STANDALONE=0, or build the latest Linux 6.12.y or a current kernel here")
	standalone=1
	require_standalone
}

# has_section FILE NAME: splits the file at NUL bytes, as not every grep reads past one.
has_section() { LC_ALL=C tr '\0' '\n' <"$1" | LC_ALL=C grep -qF "$2"; }

# expect_objtool_section NAME: fails unless objtool has added that section to the Rust code.
# Depending on the kernel, objtool runs on each object or once on the linked module.
expect_objtool_section() {
	object=lzo_rs/module.o
	[ "$standalone" = 0 ] || object=lzo_rs/standalone/codec.o
	has_section lzo_rs/exports/report.o "$1" || object=lzo_rs.ko
	! has_section $object "$1" || return 0
	rm -f ./*.ko
	fail "objtool has not added $1 to the Rust code in $object" \
		"check that $objtree/tools/objtool/objtool runs"
}

# build_modules ARGUMENT...
build_modules() {
	renaming=
	! on LZO_RUST || renaming="CFLAGS_MODULE=-include $PWD/lzo_rs/beside_builtin.h"
	kbuild STANDALONE="$standalone" ${renaming:+"$renaming"} "$@" modules || explain_failure
}

# With MODVERSIONS, zram.ko would refuse a stand-in whose symbol CRCs differ from the kernel's.
build_stand_ins() {
	build_modules STAND_INS=1
	differing=$(awk 'FILENAME == ARGV[1] { crc[$2] = $1; next }
		$2 ~ /^lzo(rle)?1x_/ && $2 in crc && crc[$2] != $1 { printf " %s", $2 }' \
		"$objtree/Module.symvers" Module.symvers)
	[ -n "$differing" ] || return 0
	rm -f lzo_compress.ko lzo_decompress.ko
	echo "Note: there are no stand-ins, as their symbol versions" \
		"differ from the kernel's for$differing"
}

preflight
built_for_this_kernel || sh scripts/build/clean.sh
rm -f .built-for
choose_compiler
tool_differences | sed 's/^/Note: /'
[ "$standalone" = 1 ] || try_own_rust
[ "$standalone" = 0 ] || RUSTC=$(find_rustc suits_standalone)
case $(config LZO_RUST),$(config LZO_COMPRESS)$(config LZO_DECOMPRESS) in
,*m*) build_stand_ins ;;
esac
# Kbuild installs the modules of the last build, and those must not include the stand-ins.
build_modules
! on UNWINDER_ORC || ! on X86_64 || expect_objtool_section .orc_unwind_ip
! { on RETHUNK || on MITIGATION_RETHUNK; } || expect_objtool_section .return_sites
echo "$standalone" >.built-as
kernel_identity >.built-for
report
