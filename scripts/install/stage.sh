# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154 # the query sets srctree
# Gathers the built modules for apply.sh, with what it needs of $KDIR, which may be gone by then.

# stage DIRECTORY
stage() {
	! on MODVERSIONS || [ -s "$KDIR/Module.symvers" ] ||
		fail "$KDIR/Module.symvers is empty, so the modules have no symbol versions" "run a full 'make' there"
	# Headers come without the kernel's key. Kbuild would go on, after a page of OpenSSL's errors.
	key=$(config MODULE_SIG_KEY) unsigned=
	case $key in
	pkcs11:*) ;;
	*) (cd "$KDIR" && [ -e "$key" ] || [ -e "$srctree/$key" ]) || unsigned=CONFIG_MODULE_SIG_ALL= ;;
	esac
	# Every kernel loads a module that is not compressed, and that needs no tool.
	kbuild modules_install MODLIB="$1" INSTALL_MOD_DIR=. DEPMOD=true cmd_depmod=: $unsigned \
		CONFIG_MODULE_COMPRESS= CONFIG_MODULE_COMPRESS_GZIP= CONFIG_MODULE_COMPRESS_XZ= \
		CONFIG_MODULE_COMPRESS_ZSTD= >/dev/null
	cp "$KDIR/include/config/auto.conf" "$1"
	for file in signing_key.x509 x509_certificate_list; do
		[ ! -f "$KDIR/certs/$file" ] || cp "$KDIR/certs/$file" "$1"
	done
}
