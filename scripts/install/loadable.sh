# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154 # apply.sh sets root, modules, release and staged
# Asks whether the installed kernel would load the staged modules.

MOK=/sys/firmware/efi/mok-variables
# Options that describe the tools at hand, which configuring the headers anew changes. And
# distributions sign with a key that their headers leave out.
INCIDENTAL='^config_((CC|AS|LD|GCC|CLANG|RUSTC|PAHOLE|TOOLS?|TOOLCHAIN|HAVE)_|RUST_IS_AVAILABLE|MODULE_SIG_ALL)'

has_stand_ins() { [ -e "$staged/lzo_compress.ko" ] || [ -e "$staged/lzo_decompress.ko" ]; }

# doubt CAUSE FIX: a stand-in that does not load leaves no LZO. The other modules hide nothing.
doubt() {
	! has_stand_ins || fail "$@"
	obstacle "warning: $1" "if lzo_rs does not load, $2" >&2
}

# The Rust-for-Linux module imports symbols that are named after the compiler.
abi_options() {
	all=$(read_config "$1") && description=$(modinfo --field description "$staged/lzo_rs.ko") &&
		echo "$all" | awk -v incidental="$INCIDENTAL" -v description="$description" '
		/=.[ym].$/ && $0 !~ incidental || /^config_RUSTC_VERSION=/ && description !~ /standalone/' | sort | grep .
}

check_same_kernel() {
	fix="install the kernel and its modules from that tree first, or build for the installed one"
	for file in "$root/boot/config-$release" "$modules/config"; do
		[ -r "$file" ] || continue
		{ theirs=$(abi_options "$file") && [ "$theirs" = "$(abi_options "$staged/auto.conf")" ]; } ||
			doubt "the build tree is not configured as $file is" "$fix"
	done
	[ -n "$native" ] || return 0
	theirs=$(modinfo --field vermagic "$native")
	ours=$(modinfo --field vermagic "$staged/lzo_rs.ko")
	[ "$ours" = "$theirs" ] || doubt "the modules are for '${ours% }', and the installed ones for '${theirs% }'" "$fix"
}

# Prints why the kernel loads only signed modules, if so. It will boot as this one did.
signature_rule() {
	on MODULE_SIG || return 0
	for option in MODULE_SIG_FORCE LOCK_DOWN_KERNEL_FORCE_INTEGRITY LOCK_DOWN_KERNEL_FORCE_CONFIDENTIALITY; do
		! on $option || { echo "CONFIG_$option" && return; }
	done
	[ -z "$root" ] || return 0
	for file in /sys/module/module/parameters/sig_enforce /sys/kernel/security/lockdown /proc/cmdline; do
		{ [ -r $file ] && read -r text <$file; } || continue
		case $text in
		Y) echo module.sig_enforce && return ;;
		*[[=]integrity* | *[[=]confidentiality*) echo lockdown && return ;;
		esac
	done
}

hex() { od -An -v -tx1 | tr -d ' \n'; }

# key_of MODULE: a pattern for the serial number and the issuer in its signer's certificate.
key_of() {
	serial=$(modinfo --field sig_key "$1" | tr -d ': \t\n' | tr A-F a-f)
	[ -z "$serial" ] || echo "02..(00)?$serial.*$(modinfo --field signer "$1" | tr -d '\n' | hex)"
}

# The certificates that the kernel is taken to accept modules from.
trusted_certificates() {
	cat "$staged/x509_certificate_list"
	# The tree's key is made anew when it is lost. The installed modules know the real one.
	[ -n "$native_key" ] || cat "$staged/signing_key.x509"
	# Distributions patch their kernels to accept every enrolled key, and nothing shows that patch.
	[ -n "$root" ] || { has_stand_ins && ! { [ -e $MOK/MokListTrustedRT ] && on INTEGRITY_MACHINE_KEYRING &&
		! on INTEGRITY_CA_MACHINE_KEYRING; }; } || cat $MOK/MokListRT
}

check_signatures() {
	rule=$(signature_rule)
	[ -n "$rule" ] || return 0
	native_key=${native:+$(key_of "$native")}
	for module in "$staged"/*.ko; do
		if [ -z "$(modinfo --field sig_id "$module")" ]; then
			doubt "the kernel loads only signed modules ($rule), and ${module##*/} is not signed" \
				"sign them with a key that it trusts: see Documentation/signing.rst"
			return
		fi
		[ "${LZO_RS_TRUST_KEY:-}" != 1 ] || continue
		key=$(key_of "$module")
		[ -z "$key" ] || ! { [ "$key" = "$native_key" ] ||
			{ trusted_certificates 2>/dev/null || true; } | hex | grep -qE "$key"; } || continue
		doubt "the kernel loads only signed modules ($rule), and may not trust the key '$(modinfo --field signer "$module")'" \
			"enrol it with mokutil and reboot; if lzo_rs.ko loads as it is, set LZO_RS_TRUST_KEY=1"
		return
	done
}

check_loadable() {
	load_config "$staged/auto.conf"
	# Any module that came with the kernel.
	native=
	[ ! -d "$modules/kernel" ] || native=$(find "$modules/kernel/" -regex '.*\.ko\(\.gz\|\.xz\|\.zst\)?' -print -quit)
	check_same_kernel
	check_signatures
}
