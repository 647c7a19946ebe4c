# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154 # apply.sh sets modules, release, staged, destination and dkms_package
# Changes $modules/updates in steps, after each of which every user of LZO can still load.
#
# modprobe follows the index, but anyone may run depmod. So two things always hold: the index
# names only files that exist, and a stand-in exists only beside the lzo_rs it was built with.
# All that can fail, depmod included, is done aside first. What remains is renames and deletions.

STAND_INS="lzo_compress lzo_decompress"

# Lists our files, lzo_rs last. dkms put those of version 0.1.0 in directories of its own.
installed_files() {
	for name in $STAND_INS lzo_rs_live lzo_rs; do
		for stem in "updates/$name" "updates/lzo-rs/$name" "updates/dkms/$name" "extra/$name"; do
			for file in "$stem.ko" "$stem.ko.gz" "$stem.ko.xz" "$stem.ko.zst"; do
				[ -e "$modules/$file" ] || continue
				said=$(modinfo --field name "$modules/$file" && modinfo --field depends "$modules/$file") || said=
				[ -n "$said" ] ||
					fail "cannot tell whether $modules/$file is from lzo-rs; nothing was changed" "move it away"
				case $said in *lzo_rs*) echo "$file" ;; esac
			done
		done
	done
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
	old=$(installed_files)
	recover_c_modules
}

# run_depmod ROOT TREE: depmod exits with 0 when it cannot create an index. It says so, unless even
# that fails, so this also looks for each index that every version of it writes.
run_depmod() {
	said=$(LC_ALL=C depmod -b "$1" "$release" 2>&1) && succeeded=true || succeeded=false
	[ -z "$said" ] || echo "$said" >&2
	$succeeded || return
	for word in openat create write rename space quota; do
		case $said in *"depmod: ERROR: "*$word* | *"depmod: FATAL: "*$word*) return 1 ;; esac
	done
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
			files=$(cd "$modules" && find -L "${entry##*/}" -type f)
			echo "$files" | while read -r file; do
				{ [ -n "$file" ] && ! echo "$old" | grep -qxF "$file"; } || continue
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
		grep -q ":.*/$name\.ko" "$modules/modules.dep" || [ $? != 1 ] || continue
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

install_staged() {
	begin
	cp "$staged"/*.ko "$spool/modules"
	chmod 644 "$spool"/modules/*
	sync "$spool"/modules/*
	[ -z "$old" ] || [ ! -e "$modules/modules.dep" ] || rehearse_c
	rehearse_rust
	mkdir -p "$modules/$destination"

	withdraw
	for name in lzo_rs lzo_rs_live $STAND_INS; do
		[ ! -e "$spool/modules/$name.ko" ] || mv "$spool/modules/$name.ko" "$modules/$destination"
		sync "$modules/$destination"
	done
	publish rust
	echo "Installed in $modules/$destination."
	remind_after_install
}

remove_installed() {
	old=$(installed_files)
	[ -n "$old" ] || [ -e "$modules/.lzo-rs" ] || grep -qs '/lzo_rs\.ko[.a-z]*:' "$modules/modules.dep" ||
		{ echo "lzo-rs is not installed in $modules/updates." && exit; }
	begin
	[ ! -e "$modules/modules.dep" ] || rehearse_c
	withdraw
	rmdir "$modules/updates/lzo-rs" "$modules/updates/dkms" "$modules/updates" 2>/dev/null || true
	echo "Removed from $modules/updates."
	remind_after_removal
}
