#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Removes Kbuild's output. Kbuild's own `clean` needs the kernel's tree, which may be gone.
# Only `all` also removes Rust's `core`, which is slow to compile and reusable for other kernels.
set -eu

for at in . lzo_rs lzo_rs/* tools/kunit tools/board; do
	[ ! -d "$at" ] || rm -f "$at"/*.ko "$at"/*.o "$at"/*.mod "$at"/*.mod.c \
		"$at"/.*.o "$at"/.*.cmd "$at"/.*.d "$at"/*.symvers "$at"/modules.order
done
rm -f .built-as .built-for lzo_rs/bindings_generated.rs lzo_rs/standalone/*.csv
[ "${1:-}" != all ] || rm -rf lzo_rs/standalone/core
