# SPDX-License-Identifier: GPL-2.0
# The Rust codec in place of lib/lzo.

include $(src)/lzo_rs/Kbuild.flags

ccflags-y += -DLZO_RS_VERSION='"@VERSION@"'

obj-y += lzo_rs/lzo_rs_lib.o lzo_rs/levels.o lzo_rs/report.o
obj-y += lzo_rs/standin_compress.o lzo_rs/standin_decompress.o
