# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# The check passes only when no call can reach the C, whatever is mounted and whatever changes meanwhile.

. /tests/lib/calls.sh

# expect_not_ok REASON [OPTION...]
expect_not_ok() {
	reason=$1
	shift
	refused sh /tests/status.sh --check "$@" >/tmp/status
	grep "^Not OK: $reason.*\.rst" /tmp/status
	refused sh /tests/status.sh --check --prometheus "$@" >/tmp/status
	grep -x 'lzo_rs_ok 0' /tmp/status
}

read_hidden_files() {
	unshare -m sh -ec 'mount -t squashfs -o ro /dev/vda /mnt; echo 3 >/proc/sys/vm/drop_caches; cmp /mnt/data /data'
	cmp /proc/self/fd/4 /data
}

use_modules rust
expect_not_ok "lzo_rs is not loaded"

echo "A squashfs in another mount namespace, or held after a lazy unmount"
modprobe squashfs
mount -t squashfs -o ro /dev/vda /mnt
exec 4</mnt/data
umount -l /mnt
lacks squashfs /proc/mounts
modprobe lzo_rs
count_calls
served_by c decoder read_hidden_files
expect_not_ok "lzo_rs_live is not loaded"
live_on
served_by rust decoder read_hidden_files
expect_redirected

echo "Swap that must use LZO"
zram_create lzo-rle 1M
echo lz4 >"$ZSWAP/compressor"
echo Y >"$ZSWAP/enabled"
expect_status "zswap lz4: not LZO"
sh /tests/status.sh --require zram0
for name in zswap zram7; do expect_not_ok "$name does not use LZO" --require zram0 --require $name; done
for options in --unknown --require "--require btrfs"; do
	# shellcheck disable=SC2086 # a list of words
	expect "$options to be wrong usage" "$(sh /tests/status.sh $options 2>/dev/null || echo $?)" = 2
done

echo "Another version is installed"
version=$(cat /sys/module/lzo_rs/version)
for module in lzo_rs lzo_rs_live; do
	cp "$UPDATES/$module.ko" /tmp/module
	sed "s/version=$version/version=9${version#?}/" /tmp/module >"$UPDATES/$module.ko"
	expect_not_ok "$module $version is loaded, and 9${version#?} is installed"
	cp /tmp/module "$UPDATES/$module.ko"
done

echo "The installed version is unknown, or the module reports LTO"
mv "$UPDATES/lzo_rs.ko" /tmp/module
expect_not_ok "modinfo cannot read the version"
mv /tmp/module "$UPDATES/lzo_rs.ko"
proof=/sys/module/lzo_rs_live/parameters/redirected
{ cat $proof && echo CONFIG_LTO_CLANG=y; } >/tmp/proof
mount --bind /tmp/proof $proof
expect_not_ok "a built-in caller may have its own copy"
umount $proof
live_off

echo "Hidden symbols are not taken for functions that are absent"
mount --bind /dev/null /proc/kallsyms
expect_directions "cannot tell"
umount /proc/kallsyms

echo "Devices and the module come and go"
while [ ! -e /tmp/done ]; do
	number=$(cat /sys/class/zram-control/hot_add)
	rmmod lzo_rs
	echo "$number" >/sys/class/zram-control/hot_remove
	insmod "$UPDATES/lzo_rs.ko" crypto_drivers=0
done &
for _ in $(seq 60); do sh /tests/status.sh --json | tr -d '\n'; echo; done >/tmp/answers
touch /tmp/done
wait $!
# On the console, a message of the kernel's could break into a line.
dd if=/tmp/answers of=/dev/vdb conv=fsync status=none
