# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154 # the query and preflight set them
# Says what was built, and how to load it.

# steps TITLE MODULE...: prints the commands that load the modules. Their dependencies come first,
# with modprobe, because insmod does not load those.
steps() {
	echo "$1"
	shift
	needed=$(cat "$@" | tr '\0' '\n' | sed -n 's/^depends=//p' |
		tr , '\n' | sed '/^lzo_rs/d' | sort -u | xargs)
	[ -z "$needed" ] || echo "  sudo modprobe -a $needed"
	printf '  sudo insmod %s\n' "$@"
	echo "  make status"
}

report() {
	echo
	if [ "$standalone" = 0 ]; then
		echo "Built the Rust-for-Linux module, on the kernel's own Rust:" ./*.ko
	else
		compiler=$(version_of "$RUSTC" | cut -d ' ' -f 1,2)
		echo "Built the standalone module, with $compiler ($RUSTC):" ./*.ko
		[ -z "$own_rust_obstacles" ] ||
			echo "It does without the kernel's own Rust, because:"
		echo "$own_rust_obstacles" | sed -n 's/^lzo-rs: /  /p'
	fi | sed 's| \./| |g'
	[ -n "$means" ] || echo "lzo_rs_live.ko cannot redirect on this kernel: $why_no_means."
	[ "$means" != livepatch ] || on HAVE_RELIABLE_STACKTRACE ||
		echo "Without reliable stack traces (on x86, UNWINDER_ORC)," \
			"kswapd may never switch."
	echo
	set -- lzo_*compress.ko
	if on LZO_RUST; then
		echo "This kernel has Rust's LZO built in, and needs no module."
	elif [ -n "$means" ]; then
		steps "To redirect all of the kernel's LZO to Rust:" lzo_rs.ko lzo_rs_live.ko
	elif [ -f "$1" ]; then
		steps "To replace the kernel's LZO modules, before anything has loaded them:" \
			lzo_rs.ko "$@"
	else
		others="for the other callers, see 'Built in' in Documentation/install.rst"
		steps "To serve the crypto API ($others):" lzo_rs.ko
	fi
}
