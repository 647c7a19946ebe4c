#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Lists the files that building the modules needs.
find Cargo.toml Kbuild Makefile dkms.conf lzo_rs.rs lzo_rs_core.rs lzo_rs lzo_rs_core scripts \
	-type f \( -name 'Kbuild*' -o -name Makefile -o -name '*.awk' -o -name '*.[ch]' \
	-o -name '*.conf' -o -name '*.rs' -o -name '*.sh' -o -name '*.toml' \) \
	! -name '.*' ! -name '*~' ! -name '*.mod.c' ! -name bindings_generated.rs
