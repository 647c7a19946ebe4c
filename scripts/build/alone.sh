#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Runs a script under a lock on this tree, as two builds at once would mix their objects.
# Usage: alone.sh SCRIPT ARGUMENT...
set -eu
. scripts/common.sh

have flock || fail "flock is not installed" "$(install_fix util-linux)"
exec 9<.
if ! flock -n 9; then
	echo "Waiting for another make in this tree"
	flock 9
fi
# A compiler cache such as sccache may leave a server running, which must not inherit the lock.
sh "$@" 9<&-
