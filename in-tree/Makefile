# SPDX-License-Identifier: GPL-2.0
# The Rust codec in place of lib/lzo.

include $(src)/lzo_rs/Kbuild.flags

obj-y += lzo_builtin.o lzo_rs/levels.o lzo_rs/standin_compress.o lzo_rs/standin_decompress.o
