# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154 # apply.sh sets root, modules, release and staged
# Says what is left to do outside the module tree, after an install or a removal.

# Where initramfs-tools, dracut, mkinitcpio and kernel-install put this kernel's image.
initramfs_images() {
	for image in "$root/boot/initrd.img-$release" "$root/boot/initramfs-$release.img" \
		"$root/boot/initrd-$release" "$root"/boot/*/"$release/initrd" \
		"$root"/efi/*/"$release/initrd" "$root"/boot/efi/*/"$release/initrd" \
		"$modules/initrd" "$modules/initramfs.img" \
		"$root/boot/initramfs-$(cat "$modules/pkgbase" 2>/dev/null).img"; do
		[ ! -f "$image" ] || echo "$image"
	done
}

list_initramfs() { { lsinitramfs "$1" || lsinitrd "$1" || lsinitcpio "$1"; } 2>/dev/null; }
system_has() { [ -x "$root/usr/sbin/$1" ] || [ -x "$root/usr/bin/$1" ] || [ -x "$root/sbin/$1" ]; }

rebuild_command() {
	if system_has update-initramfs; then
		echo "update-initramfs -u -k $release"
	elif system_has dracut; then
		echo "dracut --force ${1#"$root"} $release"
	elif system_has mkinitcpio; then
		echo "mkinitcpio -P"
	else
		echo "(the command that made it)"
	fi
}

# report_stale_initramfs PATTERN: of the modules whose copies are out of date now.
report_stale_initramfs() {
	echo "Modules that are loaded now stay so until they are unloaded, or until a reboot."
	initramfs_images | while read -r image; do
		verb="may hold"
		if contents=$(list_initramfs "$image"); then
			echo "$contents" | grep -qE "/($1)\.ko" || continue
			verb=holds
		fi
		echo "$image $verb the previous LZO modules, and a boot loads those. Rebuild it, as root:"
		echo "  ${root:+chroot $root }$(rebuild_command "$image")"
	done
}

remind_after_install() {
	report_stale_initramfs "$(cd "$staged" && echo ./*.ko | sed 's|\./||g; s/\.ko//g; s/ /|/g')"
}

remind_after_removal() {
	grep -ls '^[^#]*lzo[_-]rs' "$root/etc/modules" "$root"/etc/modules-load.d/*.conf \
		"$root/etc/initramfs-tools/modules" "$root"/etc/dracut.conf.d/*.conf "$root/etc/mkinitcpio.conf" \
		"$root"/etc/mkinitcpio.conf.d/*.conf | sed 's/$/ still names a module of lzo-rs. Take that line out./'
	report_stale_initramfs lzo_rs
}
