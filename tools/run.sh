#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Starts the test rig, after installing the one thing that it cannot: Python.
set -eu

if ! python3 -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
	if [ ! -f /etc/debian_version ] || command -v python3 >/dev/null; then
		echo "lzo-rs: the tests need Python 3.11 or later" >&2
		exit 1
	fi
	echo "Installing the missing package python3"
	sudo=sudo
	[ "$(id -u)" != 0 ] || sudo=
	$sudo apt-get update -qq
	$sudo apt-get install -qq --yes --no-install-recommends python3
fi
PYTHONPATH=$(dirname "$0") exec python3 -B -u -m rig "$@"
