#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Makes the release tarball from the files that git tracks, as they are now.
set -eu
. scripts/common.sh

{ [ -e .git ] && files=$(git ls-files) && date=$(git log -1 --format=%ct); } ||
	fail "git cannot list the files here" "run 'make dist' in a clone of lzo-rs"
name=lzo-rs-$(sh scripts/version.sh)
echo "$files" | tar --create --gzip --file "$name.tar.gz" --files-from - \
	--transform "s|^|$name/|S" --owner 0 --group 0 --numeric-owner --mode go=rX --mtime "@$date"
echo "$name.tar.gz"
