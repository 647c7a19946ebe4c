# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154 # choose_compiler sets cc and compiler
# After Kbuild has failed, checks for the known causes and reports those that apply.

# Prints the symbols that the modules import but nothing exports. modpost lists only ten of them.
missing_symbols() {
	sed 's/\.ko$/.o/' modules.order | xargs "$(have llvm-nm && echo llvm-nm || echo nm)" |
		awk '
			NR == FNR { exported[$2]; next }
			$1 == "U" { imported[$2] }
			NF == 3 { exported[$3] }
			END { for (name in imported) if (!(name in exported)) print name }
		' "$objtree/Module.symvers" - |
		grep -vx __this_module | sort | xargs
}

# Prints how this build's compiler and linker differ from those that built the kernel.
tool_differences() {
	[ -n "$cc" ] || return 0
	banner=$(LC_ALL=C "$cc" --version 2>/dev/null | head -n 1) wanted=$(config CC_VERSION_TEXT)
	# Skip the banner's first word, which is only the name that the compiler was run by.
	[ "${banner#* }" = "${wanted#* }" ] ||
		echo "the kernel was built with $wanted, and this build uses ${banner:-$cc}"
	! on LD_IS_LLD || [ "$compiler" != "${compiler#*LLVM=}" ] ||
		echo "the kernel was linked with LLVM's tools, and this build uses GNU's"
}

# runs PROGRAM: whether one of Kbuild's helper programs runs here, judged by its usage message.
runs() { "$objtree/$1" 2>&1 | grep -qi "usage: ${1##*/}"; }

# blame_program PROGRAM: explains why that helper program does not run.
blame_program() {
	if [ ! -e "$objtree/$1" ]; then
		obstacle "$objtree lacks $1, one of Kbuild's own programs" \
			"finish installing the headers; $FOREIGN_HEADERS_FIX"
	else
		"$objtree/$1" 2>&1 | sed 1q
		obstacle "$objtree/$1, one of Kbuild's own programs, does not run on this machine" \
			"install the libraries that it needs; $FOREIGN_HEADERS_FIX"
	fi
}

checked_causes() {
	if ! on MODULES; then
		obstacle "CONFIG_MODULES is off in $objtree" \
			"turn it on, or build the codec in with 'make in-tree KSRC=...'"
	elif [ ! -f "$objtree/Module.symvers" ]; then
		obstacle "the kernel in $objtree is not built: it has no Module.symvers" \
			"run a full 'make' there; 'make modules_prepare' is not enough"
	elif ! runs scripts/basic/fixdep; then
		blame_program scripts/basic/fixdep
	elif { on OBJTOOL || on STACK_VALIDATION; } && ! runs tools/objtool/objtool; then
		blame_program tools/objtool/objtool
	elif ! on CRYPTO_ACOMP2; then
		obstacle "the kernel lacks the crypto compression API (CONFIG_CRYPTO_ACOMP2)" \
			"rebuild it with CONFIG_CRYPTO_LZO=m, which selects that"
	elif on TRIM_UNUSED_KSYMS && missing=$(missing_symbols 2>/dev/null) &&
		[ -n "$missing" ]; then
		cause="CONFIG_TRIM_UNUSED_KSYMS has removed symbols that the modules need"
		list="the file CONFIG_UNUSED_KSYMS_WHITELIST"
		obstacle "$cause: $missing" "rebuild the kernel without it, or with these in $list"
	fi
	! on DEBUG_INFO_BTF_MODULES || [ ! -f "$objtree/vmlinux" ] || have "${PAHOLE:-pahole}" ||
		obstacle "this kernel's modules carry BTF, and pahole is not installed" \
			"$(install_fix pahole)"
	if [ -n "$cc" ] && ! have "$cc"; then
		# Debian packages aarch64-linux-gnu-gcc as gcc-aarch64-linux-gnu.
		package=$(echo "$cc" |
			sed "s/^$(uname -m)-linux-gnu-//; s/^\(.*\)-gcc$/gcc-\1/; s/_/-/")
		obstacle "$cc is not installed" "$(install_fix "$package")"
	fi
}

explain_failure() {
	rm -f ./*.ko
	checked_causes | grep . >&2 ||
		fail "the build failed; the messages above say where" \
			"check that other modules build in $objtree"
	exit 1
}
