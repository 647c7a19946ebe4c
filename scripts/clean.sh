#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Removes what Kbuild made. Its own `clean` needs a kernel, which may be gone.
set -eu

for directory in . lzo_rs tools/kunit tools/board; do
	(cd $directory && rm -f ./*.ko ./*.o ./*.mod ./*.mod.c .*.o .*.cmd .*.d ./*.symvers modules.order)
done
rm -f .built-for lzo_rs/bindings_generated.rs
