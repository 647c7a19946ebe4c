# SPDX-License-Identifier: GPL-2.0

include $(src)/lzo_rs/Kbuild.flags

# Distributions backport, so the headers tell what a kernel has, and its version does not.
header-has = $(shell grep -l '$(2)' $(srctree)/include/$(1))

obj-m += lzo_rs.o
ifeq ($(or $(STANDALONE),$(if $(CONFIG_RUST),0,1)),1)
include $(src)/builds/standalone/Kbuild.module
else
include $(src)/lzo_rs/Kbuild.module
endif
lzo_rs-y += lzo_rs/exports.o lzo_rs/levels.o lzo_rs/report.o lzo_rs/version.o

ifneq ($(CONFIG_LZO_RUST),y)
# A module can stand in only for another module. What is built in needs the live patch.
obj-$(filter m,$(CONFIG_LZO_COMPRESS)) += lzo_compress.o
obj-$(filter m,$(CONFIG_LZO_DECOMPRESS)) += lzo_decompress.o
ifneq ($(filter y,$(CONFIG_LZO_COMPRESS) $(CONFIG_LZO_DECOMPRESS)),)
obj-$(if $(CONFIG_LIVEPATCH),m) += lzo_rs_live.o
endif
endif
lzo_compress-y := lzo_rs/standin_compress.o
lzo_decompress-y := lzo_rs/standin_decompress.o
lzo_rs_live-y := lzo_rs/live.o
CFLAGS_lzo_rs/live.o += -fno-optimize-sibling-calls

ccflags-y += -DLZO_RS_VERSION='"$(shell sh $(src)/scripts/version.sh)"'

ccflags-y += $(if $(call header-has,linux/lzo.h,lzo1x_1_compress_safe),,-DKERNEL_LACKS_SAFE_ENCODERS)
