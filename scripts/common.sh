# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# Shared functions that print error messages and read a kernel's configuration.

# obstacle CAUSE FIX
obstacle() { printf 'lzo-rs: %s\n  Fix: %s\n' "$1" "$2"; }
fail() { obstacle "$@" >&2 && exit 1; }
have() { command -v "$1" >/dev/null; }

# install_fix PACKAGE...: prints how to install the packages, given their Debian names.
install_fix() {
	if apt-cache show "$1" 2>/dev/null | grep -q ^Package:; then
		echo "sudo apt install $*"
	else
		echo "install $*"
	fi
}

# read_config FILE: prints config_NAME='VALUE' for each option. Only some files quote their strings.
read_config() { sed -n "s/['\"]//g; s/^CONFIG_\([A-Za-z0-9_]*\)=\(.*\)/config_\1='\2'/p" "$1"; }

# load_config FILE: loads the options that `config` and `on` look up.
load_config() {
	{ options=$(read_config "$1") && [ -n "$options" ]; } ||
		fail "cannot read a kernel's configuration from $1" "restore that file"
	eval "$options"
}

config() { eval "echo \"\${config_$1:-}\""; }
on() { eval "[ -n \"\${config_$1:-}\" ]"; }
