#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Adds CONFIG_LZO_RUST to the kernel source in $KSRC, or removes it.
set -eu
. scripts/common.sh

PATCH=$PWD/builds/in-tree/lzo-rust.patch
# These keep their paths under lib/lzo-rs. rustfmt reads every module that is named, tests too.
SOURCES="lzo_rs_core.rs lzo_rs_core/*.rs lzo_rs_core/*/*.rs lzo_rs/lzo_rs_lib.rs lzo_rs/exports/*.rs
	lzo_rs/exports/levels.c lzo_rs/exports/counters.c lzo_rs/exports/report.c lzo_rs/Kbuild.flags
	lzo_rs/version.c lzo_rs/lzo_rs.h lzo_rs/redirect/standin_*.c"
# These come from builds/in-tree.
EXTRAS="module_name.h .kunitconfig tests/Makefile tests/lzo_kunit.c tests/vectors.h"

# apply OPTION... <PATCH
apply() { patch --directory "$KSRC" --strip 1 --fuzz 0 --force --silent --no-backup-if-mismatch "$@"; }
can_apply() { apply --dry-run "$@" >/dev/null 2>&1; }

# The patch that the tree has, of this version or of an earlier one.
applied_patch() {
	for patch in "$PATCH" builds/in-tree/released/*.patch; do
		! can_apply --reverse <"$patch" || { echo "$patch" && return; }
	done
}

# Unchanged files keep their times, so that a second run rebuilds nothing.
copy() { cmp -s "$1" "$2" || install -D -m 644 "$1" "$2"; }

[ -n "${KSRC:-}" ] || fail "no kernel source is given" "pass KSRC=/path/to/linux"
[ -f "$KSRC/lib/lzo/Makefile" ] ||
	fail "$KSRC is not a kernel source tree" "pass the directory that holds lib/lzo as KSRC"
have patch || fail "patch is not installed" "$(install_fix patch)"
[ -w "$KSRC/lib" ] || fail "cannot write to $KSRC/lib" "use a tree of your own"
codec=$KSRC/lib/lzo-rs

applied=$(applied_patch)
if [ -z "$applied" ] &&
	{ ! can_apply <"$PATCH" || grep -qs LZO_RUST "$KSRC/lib/Kconfig" "$KSRC/lib/Makefile"; }; then
	fail "the patch does not fit lib/Kconfig and lib/Makefile in $KSRC; nothing was changed" \
		"restore those files, or make the changes in $PATCH by hand"
fi

if [ "$1" = remove ]; then
	if [ -n "$applied" ]; then
		rm -rf "$codec"
		apply --reverse <"$applied"
	fi
	echo "CONFIG_LZO_RUST is not in $KSRC any more."
	exit 0
fi

{ grep -qsx 'config RUSTC_VERSION' "$KSRC/init/Kconfig" && grep -qs _compress_safe "$KSRC/include/linux/lzo.h"; } ||
	fail "the Linux in $KSRC is too old" "use the latest 6.12.y, or a current kernel"
if [ -z "$applied" ]; then
	[ ! -e "$codec" ] || fail "$codec exists already; nothing was changed" "move it away"
	apply <"$PATCH"
elif [ "$applied" != "$PATCH" ]; then
	apply --reverse <"$applied"
	apply <"$PATCH"
fi
# What an earlier version copied, and this one does not have.
for file in "$codec"/*.rs "$codec"/lzo_rs/* "$codec"/lzo_rs/*/* "$codec"/lzo_rs_core/* "$codec"/lzo_rs_core/*/*; do
	case $file in
	*.rs | *.[ch]) [ ! -f "$file" ] || [ -e "${file#"$codec"/}" ] || rm "$file" ;;
	esac
done
for file in $SOURCES; do
	copy "$file" "$codec/$file"
done
for file in $EXTRAS; do
	copy "builds/in-tree/$file" "$codec/$file"
done
version=$(sh scripts/version.sh)
makefile=$(sed "s/@VERSION@/$version/" builds/in-tree/Makefile)
[ "$(cat "$codec/Makefile" 2>/dev/null)" = "$makefile" ] ||
	printf '%s\n' "$makefile" | install -m 644 /dev/stdin "$codec/Makefile"
echo "CONFIG_LZO_RUST is in $KSRC. Turn it on under \"Library routines\" and rebuild the kernel."
