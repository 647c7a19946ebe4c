#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Lists the files that building the modules needs.
find Cargo.toml Kbuild Makefile dkms.conf lzo_rs.rs lzo_rs_core.rs lzo_rs lzo_rs_core scripts \
	-type f -regextype posix-extended \
	-regex '(.*/)?(Kbuild(\.[a-z]+)?|Makefile|[A-Za-z_-]+\.(awk|c|conf|h|rs|sh|toml))' \
	! -name bindings_generated.rs
