# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# Finds a rustc among those that are installed.

MIN_RUSTC=1.85.0
GIVEN_RUSTC=${RUSTC:-}

# The user's choice, or else every one on PATH and every toolchain of rustup.
rustc_candidates() (
	if [ -n "$GIVEN_RUSTC" ]; then
		echo "$GIVEN_RUSTC"
		return
	fi
	IFS=:
	for directory in $PATH; do
		[ ! -x "$directory/rustc" ] || echo "$directory/rustc"
	done
	for file in "${RUSTUP_HOME:-${HOME:-}/.rustup}"/toolchains/*/bin/rustc /usr/bin/rustc-[0-9]*; do
		[ ! -x "$file" ] || echo "$file"
	done
)

# find_rustc TEST: the first candidate that passes. Fails if none does.
find_rustc() {
	rustc_candidates | while IFS= read -r candidate; do
		! "$1" "$candidate" </dev/null || { echo "$candidate" && break; }
	done | grep .
}

rustc_version() {
	"$1" --version 2>/dev/null || echo "not found"
}

is_recent_rustc() {
	number=$(rustc_version "$1" | sed -n 's/^rustc \([0-9.]*\).*/\1/p')
	[ -n "$number" ] && ! older_than "$number" $MIN_RUSTC
}
