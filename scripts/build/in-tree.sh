#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Adds CONFIG_LZO_RUST to the kernel source in $KSRC, or removes it.
set -eu
. scripts/common.sh

PATCH=$PWD/packaging/in-tree/lzo-rust.patch
# The kernel gets the files from scripts/sources.sh that match COPIED but not ONLY_FOR_MODULES. Some
# are Rust files that it never compiles, but its rustfmt opens every declared module.
COPIED='^lzo_rs(_core|/(exports/|redirect/standin_|lzo_rs_lib|lzo_rs\.h|version|Kbuild\.flags))'
ONLY_FOR_MODULES='/symbols\.c$'

# apply OPTION...
apply() {
	patch --directory "$KSRC" --strip 1 --fuzz 0 --force --silent --no-backup-if-mismatch "$@" \
		<"$PATCH"
}
can_apply() { apply --dry-run "$@" >/dev/null 2>&1; }

# Prints a checksum for each file under the current directory, except Kbuild's output.
checksums() {
	find . -type f ! -name CHECKSUMS ! -name '*.[ao]' ! -name '*.ko' ! -name '*.mod' \
		! -name '*.mod.c' ! -name '.*.cmd' ! -name '.*.d' ! -name '*.dwo' ! -name '*.gcno' \
		! -name modules.order -exec cksum {} + | LC_ALL=C sort -k 3
}

# gather DIRECTORY: fills it with what lib/lzo-rs should hold.
gather() {
	cp -R packaging/in-tree/. "$1"
	rm "$1/${PATCH##*/}"
	sed -i "s/@VERSION@/$(sh scripts/version.sh)/" "$1/Makefile"
	files=$(sh scripts/sources.sh | grep -E "$COPIED" | grep -v "$ONLY_FOR_MODULES")
	for file in $files; do
		mkdir -p "$1/$(dirname "$file")"
		cp "$file" "$1/$file"
	done
	(cd "$1" && checksums >CHECKSUMS)
}

[ -n "${KSRC:-}" ] || fail "no kernel source is given" "pass KSRC=/path/to/linux"
[ -f "$KSRC/lib/lzo/Makefile" ] ||
	fail "$KSRC is not a kernel source tree" "pass the directory that holds lib/lzo as KSRC"
patch --version 2>/dev/null | grep -q '^GNU patch' ||
	fail "GNU patch is not installed" "$(install_fix patch)"
[ -w "$KSRC/lib" ] || fail "cannot write to $KSRC/lib" "use a tree of your own"
codec=$KSRC/lib/lzo-rs

applied=true
can_apply --reverse || applied=false
if ! $applied &&
	{ ! can_apply || grep -qs LZO_RUST "$KSRC/lib/Kconfig" "$KSRC/lib/Makefile"; }; then
	fail "the patch does not fit lib/Kconfig and lib/Makefile in $KSRC; nothing was changed" \
		"restore those files, or make the changes in $PATCH by hand"
fi
if [ -e "$codec" ] && ! differences=$(cd "$codec" && checksums | diff CHECKSUMS - 2>&1); then
	echo "$differences" | sed -n 's|^[<>] [0-9]* [0-9]* \./|lib/lzo-rs/|p' | sort -u >&2
	cause="$codec has files that this command did not put there, or they have changed"
	fail "$cause; nothing was changed" "move that directory away"
fi

if [ "$1" = remove ]; then
	rm -rf "$codec"
	! $applied || apply --reverse
	echo "CONFIG_LZO_RUST is not in $KSRC any more."
	exit 0
fi

{ grep -qsx 'config RUSTC_VERSION' "$KSRC/init/Kconfig" &&
	grep -qs _compress_safe "$KSRC/include/linux/lzo.h"; } ||
	fail "the Linux in $KSRC is too old" "use the latest 6.12.y, or a current kernel"
wanted=$(mktemp -d)
trap 'rm -rf "$wanted"' EXIT
gather "$wanted"
# A second run leaves the files' times alone, so that nothing is rebuilt.
if ! cmp -s "$wanted/CHECKSUMS" "$codec/CHECKSUMS"; then
	rm -rf "$codec"
	mkdir "$codec"
	cp -R "$wanted/." "$codec"
fi
$applied || apply
echo "CONFIG_LZO_RUST is in $KSRC. Turn it on under \"Library routines\" and rebuild the kernel."
