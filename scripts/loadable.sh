# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154 # the caller sets root, modules, release and staged
# Refuses modules that the installed kernel would not load: they would hide the C, which it does.

MOK_VARIABLES=/sys/firmware/efi/mok-variables

# stage DIRECTORY: the modules as Kbuild installs them, with what the checks need from $KDIR,
# which may be gone when dkms installs them.
stage() {
	[ "$(config MODVERSIONS)" != y ] || [ -s "$KDIR/Module.symvers" ] ||
		fail "$KDIR/Module.symvers is empty, so the modules have no symbol versions" \
			"run a full 'make' there"
	# Only stripping needs the kernel's toolchain, which sudo may have taken off PATH.
	run=kbuild_without_compiler
	[ -z "${INSTALL_MOD_STRIP:-}" ] || run=kbuild
	# Headers come without the kernel's key. Kbuild would go on, after a page of OpenSSL's errors.
	key=$(config MODULE_SIG_KEY) unsigned=
	case $key in
	pkcs11:*) ;;
	*) (cd "$KDIR" && [ -e "$key" ] || [ -e "source/$key" ]) || unsigned=cmd_sign=: ;;
	esac
	$run modules_install MODLIB="$1" INSTALL_MOD_DIR=. DEPMOD=true cmd_depmod=: $unsigned >/dev/null
	cp "$KDIR/.config" "$1"
	for file in signing_key.x509 x509_certificate_list; do
		[ ! -f "$KDIR/certs/$file" ] || cp "$KDIR/certs/$file" "$1"
	done
}

# Distributions sign with a key that their headers leave out, so that option may differ.
abi_options() {
	grep -E '^CONFIG_(\w+=[ym]|RUSTC_VERSION=.*)$' "$1" | grep -v MODULE_SIG_ALL | sort
}

check_same_kernel() {
	fix="install the kernel and its modules from that tree first, or build for the installed one"
	for file in "$root/boot/config-$release" "$modules/config"; do
		[ ! -r "$file" ] || [ "$(abi_options "$file")" = "$(abi_options "$staged/.config")" ] ||
			fail "the build tree is not configured as $file is" "$fix"
	done
	[ -n "$native" ] || return 0
	theirs=$(modinfo --field vermagic "$native") ours=$(modinfo --field vermagic "$staged"/lzo_rs.ko*)
	[ "$ours" = "$theirs" ] ||
		fail "the modules are for '${ours% }', and the installed ones for '${theirs% }'" "$fix"
}

# Prints why the kernel loads only signed modules, if so. It will boot as this one did.
signature_rule() {
	[ "$(config MODULE_SIG "$staged")" = y ] || return 0
	for option in MODULE_SIG_FORCE LOCK_DOWN_KERNEL_FORCE_INTEGRITY \
		LOCK_DOWN_KERNEL_FORCE_CONFIDENTIALITY; do
		[ "$(config $option "$staged")" != y ] || { echo "CONFIG_$option" && return; }
	done
	[ -z "$root" ] || return 0
	if grep -qsx Y /sys/module/module/parameters/sig_enforce; then
		echo module.sig_enforce
	elif grep -qsE '(\[|lockdown=)(integrity|confidentiality)' /sys/kernel/security/lockdown \
		/proc/cmdline; then
		echo lockdown
	elif grep -qsx 1 /proc/sys/crypto/fips_enabled; then
		echo fips=1
	fi
}

hex() {
	od -An -v -tx1 | tr -d ' \n'
}

# key_of MODULE: a pattern for the serial number and the issuer in its signer's certificate.
key_of() {
	serial=$(modinfo --field sig_key "$1" | tr -d ': \t\n' | tr A-F a-f)
	[ -z "$serial" ] || echo "02..(00)?$serial.*$(modinfo --field signer "$1" | tr -d '\n' | hex)"
}

# The certificates that the kernel is known to accept modules from.
trusted_certificates() {
	cat "$staged/x509_certificate_list"
	# The tree's key is made anew when it is lost. The installed modules know the real one.
	[ -n "$native_key" ] || cat "$staged/signing_key.x509"
	if [ -z "$root" ] && [ -e $MOK_VARIABLES/MokListTrustedRT ] &&
		[ "$(config INTEGRITY_MACHINE_KEYRING "$staged")" = y ] &&
		[ "$(config INTEGRITY_CA_MACHINE_KEYRING "$staged")" != y ]; then
		cat $MOK_VARIABLES/MokListRT
	fi
}

check_signatures() {
	rule=$(signature_rule)
	[ -n "$rule" ] || return 0
	native_key=
	[ -z "$native" ] || native_key=$(key_of "$native")
	for module in "$staged"/*.ko*; do
		[ -n "$(modinfo --field sig_id "$module")" ] ||
			fail "the kernel loads only signed modules ($rule), and ${module##*/} is not signed" \
				"sign them with a key that it trusts: see Documentation/signing.rst"
		[ "${LZO_RS_TRUST_KEY:-}" != 1 ] || continue
		key=$(key_of "$module")
		if [ -n "$key" ]; then
			[ "$key" != "$native_key" ] || continue
			! { trusted_certificates 2>/dev/null || true; } | hex | grep -qE "$key" || continue
		fi
		signer=$(modinfo --field signer "$module")
		fail "the kernel loads only signed modules ($rule), and may not trust the key '$signer'" \
			"enrol it and reboot, or if it is trusted, set LZO_RS_TRUST_KEY=1"
	done
}

check_loadable() {
	have modinfo || fail "modinfo is not installed" "install kmod"
	# Any module that came with the kernel.
	native=$(find "$modules/kernel/" -name '*.ko*' -print -quit 2>/dev/null) || true
	check_same_kernel
	check_signatures
}
