#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Makes the release tarball from the files that git tracks, as they are now.
set -eu
. scripts/common.sh

[ -e .git ] || fail "this is not a git checkout" "run 'make dist' in a clone of lzo-rs"
name=lzo-rs-$(package_version)
git ls-files -z | tar --create --gzip --file "$name.tar.gz" --null --files-from - \
	--transform "s|^|$name/|S" --owner 0 --group 0 --numeric-owner --mode go=rX \
	--mtime "@$(git log -1 --format=%ct)"
echo "$name.tar.gz"
