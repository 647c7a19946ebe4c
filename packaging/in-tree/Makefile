# SPDX-License-Identifier: GPL-2.0
# The Rust codec in place of lib/lzo. The halves share one crate, so a half is
# built in even where only modules use it.

include $(src)/lzo_rs/Kbuild.flags

ccflags-y += -DLZO_RS_VERSION='"@VERSION@"'
CFLAGS_lzo_rs/exports/counters.o += -include $(src)/module_name.h
CFLAGS_lzo_rs/exports/levels.o += -include $(src)/module_name.h
CFLAGS_lzo_rs/version.o += -include $(src)/module_name.h

obj-y += lzo_rs/lzo_rs_lib.o lzo_rs/exports/counters.o lzo_rs/version.o

ifdef CONFIG_LZO_COMPRESS
obj-y += lzo_rs/redirect/standin_compress.o lzo_rs/exports/levels.o
else
rustflags-y += --cfg lzo_rs_no_encoder
endif

ifdef CONFIG_LZO_DECOMPRESS
obj-y += lzo_rs/redirect/standin_decompress.o lzo_rs/exports/report.o
obj-$(CONFIG_X86_64) += lzo_rs/exports/vectors.o
else
rustflags-y += --cfg lzo_rs_no_decoder
endif
