# SPDX-License-Identifier: GPL-2.0

include $(src)/lzo_rs/Kbuild.flags
include $(src)/lzo_rs/Kbuild.kernel

obj-m += lzo_rs.o
ifeq ($(or $(STANDALONE),$(if $(CONFIG_RUST),0,1)),1)
include $(src)/lzo_rs/standalone/Kbuild.module
else
include $(src)/lzo_rs/Kbuild.module
endif
lzo_rs-y += $(addprefix lzo_rs/,exports/counters.o exports/levels.o exports/report.o exports/symbols.o version.o)
lzo_rs-y += lzo_rs/crypto/parameter.o

# A stand-in can replace the kernel's LZO only if that is a module. The stand-ins have a separate
# build, so that modules_install never installs them, which would hide the kernel's own modules.
ifdef STAND_INS
obj-$(filter m,$(CONFIG_LZO_COMPRESS)) += lzo_compress.o
obj-$(filter m,$(CONFIG_LZO_DECOMPRESS)) += lzo_decompress.o
endif
lzo_compress-y := lzo_rs/redirect/standin_compress.o
lzo_decompress-y := lzo_rs/redirect/standin_decompress.o

obj-m += lzo_rs_live.o
ifdef redirect-means
lzo_rs_live-y := lzo_rs/redirect/live.o lzo_rs/redirect/$(redirect-means).o
else
lzo_rs_live-y := lzo_rs/redirect/refusal.o
endif
CFLAGS_lzo_rs/redirect/refusal.o += -DOBSTACLE='"$(redirect-obstacle)"'
CFLAGS_lzo_rs/redirect/live.o += -fno-optimize-sibling-calls

ccflags-y += -DLZO_RS_VERSION='"$(shell sh $(src)/scripts/version.sh)"'

ccflags-y += $(if $(call header-has,linux/lzo.h,lzo1x_1_compress_safe),,-DKERNEL_LACKS_SAFE_ENCODERS)
ccflags-y += $(if $(call header-has,linux/ftrace.h,struct ftrace_regs),,-DKERNEL_LACKS_FTRACE_REGS)
