# SPDX-License-Identifier: GPL-2.0

include $(src)/lzo_rs/Kbuild.flags

obj-m += lzo_rs.o
lzo_rs-y := lzo_rs/module.o lzo_rs/exports.o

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

# dkms installs a stand-in only if its version differs from the C module's.
version := $(shell sed -n 's/^PACKAGE_VERSION=//p' $(src)/dkms.conf)
ccflags-y += -DLZO_RS_VERSION='$(version)'

ifneq ($(shell grep -l CRYPTO_ALG_TYPE_COMPRESS $(srctree)/include/linux/crypto.h),)
rustflags-y += --cfg legacy_crypto_comp
endif

bindings := lzo_rs/bindings_generated.rs
targets += $(bindings)
export LZO_RS_BINDINGS := $(abspath $(obj)/$(bindings))

# A module of several objects cannot contain one of its own name.
$(obj)/lzo_rs/module.o: $(src)/lzo_rs.rs $(obj)/$(bindings) FORCE
	+$(call if_changed_rule,rustc_o_rs)

# libclang gets only the flags that shape types: it rejects many of gcc's.
bindgen_cflags = -Wp,-MMD,$(depfile) $(NOSTDINC_FLAGS) $(LINUXINCLUDE) \
	-include $(srctree)/include/linux/compiler_types.h $(KBUILD_CPPFLAGS) \
	$(filter -std=% -fms-% -funsigned-char -fshort-wchar -mabi=% -D%,$(KBUILD_CFLAGS)) \
	$(if $(CONFIG_CC_IS_GCC),--target=$(shell $(CC) -dumpmachine)) \
	-w -fno-builtin -D__BINDGEN__ -DMODULE -DKBUILD_MODNAME='"lzo_rs"'

quiet_cmd_lzo_rs_bindgen = BINDGEN $@
      cmd_lzo_rs_bindgen = $(BINDGEN) $< -o $@ --rust-target 1.68 --use-core \
	--ctypes-prefix kernel::ffi --no-layout-tests --no-derive-debug \
	--no-doc-comments --formatter none \
	--allowlist-function 'crypto_(un)?register_(scomp|alg)|crypto_has_alg' \
	--allowlist-var 'CRYPTO_ALG_TYPE_.*|CRYPTO_MAX_ALG_NAME' \
	--blocklist-type 'module|crypto_type|crypto_acomp_stream' \
	--raw-line 'pub enum module {} pub enum crypto_type {} pub enum crypto_acomp_stream {}' \
	-- $(bindgen_cflags)

$(obj)/$(bindings): $(srctree)/include/crypto/internal/scompress.h FORCE
	$(call if_changed_dep,lzo_rs_bindgen)
