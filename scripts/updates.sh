# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154 # the caller sets modules, release, staged and dkms_package
# Changes $modules/updates in steps, after each of which every user of LZO can still load.
#
# modprobe follows the index, but anyone may run depmod. So two things always hold: the index
# names only files that exist, and a stand-in exists only beside the lzo_rs it was built with.
# All that can fail, depmod included, is done aside first. What remains is renames and deletions.

PATH=$PATH:/usr/sbin:/sbin
STAND_INS="lzo_compress lzo_decompress"
destination=updates

# is_foreign FILE: whether it is a whole module that has nothing to do with lzo_rs.
is_foreign() {
	case $(modinfo --field name "$1" 2>/dev/null),$(modinfo --field depends "$1" 2>/dev/null) in
	,* | *lzo_rs*) return 1 ;;
	esac
}

# Lists our files, lzo_rs last. dkms put those of version 0.1.0 in directories of its own.
installed_files() {
	for name in $STAND_INS lzo_rs_live lzo_rs; do
		for directory in updates updates/lzo-rs updates/dkms extra; do
			for file in "$modules/$directory/$name".ko*; do
				[ ! -e "$file" ] || is_foreign "$file" || echo "${file#"$modules"/}"
			done
		done
	done
}

is_installed() {
	[ -n "$(installed_files)" ] || [ -e "$modules/.lzo-rs" ] ||
		grep -qs '/lzo_rs\.ko' "$modules/modules.dep"
}

# To install version 0.1.0, dkms may have moved the C modules into its own tree.
recover_c_modules() {
	for name in $STAND_INS; do
		! ls "$modules/kernel/lib/lzo/$name".ko* >/dev/null 2>&1 || continue
		for file in "$dkms_package/original_module/$release"/*/"$name".ko*; do
			[ "$(modinfo --field intree "$file" 2>/dev/null)" = Y ] || continue
			mkdir -p "$modules/kernel/lib/lzo"
			cp -p "$file" "$spool/recovered"
			sync "$spool/recovered"
			mv "$spool/recovered" "$modules/kernel/lib/lzo/${file##*/}"
		done
	done
}

# Sets `old` to our files, and makes `spool`, where new ones wait on the same filesystem.
begin() {
	have depmod || fail "depmod is not installed" "install kmod"
	umask 022
	if ! mkdir -p "$modules" 2>/dev/null || [ ! -w "$modules" ]; then
		fail "cannot write to $modules" "run it as root, or set INSTALL_MOD_PATH"
	fi
	exec 9<"$modules"
	flock 9
	spool=$modules/.lzo-rs
	rm -rf "$spool"
	# depmod does not look into a directory named `source`.
	trap 'rm -rf "$modules/.lzo-rs"' EXIT
	trap 'exit 1' HUP INT TERM
	spool=$spool/source
	mkdir -p "$spool/modules"
	recover_c_modules
	old=$(installed_files)
}

# run_depmod ROOT TREE: depmod exits with 0 when it cannot create an index. It says so, unless even
# that fails, so this also looks for each index that every version of it writes.
run_depmod() {
	said=$(LC_ALL=C depmod -b "$1" "$release" 2>&1) && succeeded=true || succeeded=false
	[ -z "$said" ] || echo "$said" >&2
	$succeeded || return
	! echo "$said" | grep -qE '^depmod: (ERROR|FATAL): .*(openat|create|write|rename|space|quota)' || return
	for name in dep dep.bin alias alias.bin symbols symbols.bin softdep; do
		[ -f "$2/modules.$name" ] || return
	done
	[ -s "$2/modules.dep.bin" ]
}

# rehearse NAME [MODULE...]: runs depmod on links to the tree as it would be with MODULE... in
# place of our files, and leaves the index in $spool/NAME. On a full disk, depmod would replace
# the real index with a truncated one.
rehearse() {
	index=$spool/$1
	tree=$index.root/lib/modules/$release
	shift
	mkdir -p "$index" "$tree/$destination"
	ln -s . "$index.root/usr"
	for entry in "$modules"/*; do
		case ${entry##*/} in
		updates | extra)
			(cd "$modules" && find -L "${entry##*/}" -type f) | while read -r file; do
				! echo "$old" | grep -qxF "$file" || continue
				mkdir -p "$tree/${file%/*}"
				ln -s "$modules/$file" "$tree/$file"
			done
			;;
		modules.order | modules.builtin | modules.builtin.modinfo) ln -s "$entry" "$tree" ;;
		modules.* | \*) ;;
		*) ln -s "$entry" "$tree" ;;
		esac
	done
	for file; do
		[ ! -e "$tree/$destination/${file##*/}" ] ||
			fail "$modules/$destination/${file##*/} is not from lzo-rs; nothing was changed" \
				"move it away"
		ln -s "$file" "$tree/$destination"
	done
	run_depmod "$index.root" "$tree" ||
		fail "depmod failed; nothing was changed" \
			"see its message above, and check for a full disk (df, and df -i for inodes)"
	find "$tree" -maxdepth 1 -type f -exec mv -t "$index" {} +
	sync "$index"/*
}

# The C serves after a removal, and for a moment during an upgrade.
rehearse_c() {
	rehearse c
	for name in $STAND_INS; do
		grep -q ":.*/$name\.ko" "$modules/modules.dep" || continue
		grep -q "/$name\.ko[.a-z]*:" "$spool/c/modules.dep" ||
			grep -qs "lib/lzo.*${name#lzo}\.ko" "$modules/modules.builtin" ||
			fail "the kernel's own $name.ko is missing, and modules need it; nothing was changed" \
				"reinstall the package of Linux $release, or run its 'make modules_install'"
	done
}

rehearse_rust() {
	rehearse rust "$spool"/modules/*
	for file in "$spool"/modules/*; do
		name=${file##*/}
		chosen=$(sed -n "s|^\([^:]*/${name%%.*}\.ko[.a-z]*\):.*|\1|p" "$spool/rust/modules.dep")
		[ "$chosen" = "$destination/$name" ] ||
			fail "depmod prefers ${chosen:-nothing} to $destination/$name; nothing was changed" \
				"put 'updates' first in the search line of /etc/depmod.d"
	done
}

# publish NAME: modprobe finds a module, and all that it needs, in modules.dep.bin alone.
publish() {
	mv -f "$spool/$1"/* "$modules"
	sync "$modules"
}

# Moves the index to the C first. Without one, the kernel has been removed already.
withdraw() {
	[ ! -d "$spool/c" ] || publish c
	for file in $old; do
		rm -f "$modules/$file"
		sync "$modules/${file%/*}"
	done
}

install_staged() (
	begin
	cp "$staged"/*.ko* "$spool/modules"
	chmod 644 "$spool"/modules/*
	sync "$spool"/modules/*
	[ -z "$old" ] || [ ! -e "$modules/modules.dep" ] || rehearse_c
	rehearse_rust
	mkdir -p "$modules/$destination"

	withdraw
	for name in lzo_rs lzo_rs_live $STAND_INS; do
		for file in "$spool/modules/$name".ko*; do
			[ ! -e "$file" ] || mv "$file" "$modules/$destination"
		done
		sync "$modules/$destination"
	done
	publish rust
	echo "Installed in $modules/$destination."
)

remove_installed() (
	[ -d "$modules" ] || exit 0
	begin
	[ ! -e "$modules/modules.dep" ] || rehearse_c
	withdraw
	rmdir "$modules/updates/lzo-rs" "$modules/updates/dkms" "$modules/updates" 2>/dev/null || true
	echo "Removed from $modules/updates."
)
