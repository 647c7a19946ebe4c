# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2034,SC2154 # the query sets version; the caller reads standalone
# Stops a build that would be unsafe or has no usable rustc. Any other build is attempted.

. scripts/common.sh
. scripts/build/kernel.sh
. scripts/build/rust.sh
. scripts/build/hardening.sh

# Stops unless the standalone build may be tried.
require_standalone() {
	[ "${STANDALONE:-}" != 0 ] || { echo "$own_rust_obstacles" >&2 && exit 1; }
	obstacles=$(check_standalone_rustc && check_standalone_options)
	[ -n "$obstacles" ] || return 0
	echo "$obstacles" >&2
	[ -z "$own_rust_obstacles" ] || ! on RUST ||
		printf "Or, to use the kernel's own Rust in place of the standalone build:\n%s\n" \
			"$own_rust_obstacles" >&2
	exit 1
}

# Sets `standalone` to 0 or 1, and `own_rust_obstacles` to why the kernel's Rust cannot be used.
preflight() {
	case ${STANDALONE:-} in
	"" | 0 | 1) ;;
	*) fail "STANDALONE is '$STANDALONE'" "set it to 1 or 0, or leave it out" ;;
	esac
	ask_kbuild >&2 || { check_standalone_rustc >&2 && exit 1; }
	# Earlier kernels name their hardening options differently, so the checks would miss them.
	[ $((${version%.*} * 1000 + ${version#*.})) -ge 5010 ] ||
		fail "Linux $version in $objtree is too old" "use Linux 5.10 or later"
	standalone=1 own_rust_obstacles=
	[ "${STANDALONE:-}" = 1 ] || own_rust_obstacles=$(check_own_rust)
	if [ "${STANDALONE:-}" != 1 ] && [ -z "$own_rust_obstacles" ]; then
		standalone=0
	else
		require_standalone
	fi
}
