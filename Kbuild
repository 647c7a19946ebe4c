# SPDX-License-Identifier: GPL-2.0

include $(src)/lzo_rs/Kbuild.flags

obj-m += lzo_rs.o
lzo_rs-y := lzo_rs/module.o lzo_rs/exports.o lzo_rs/levels.o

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

# The stand-ins and the live patch carry the package's version.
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

# libclang reads the headers, so it must not get gcc's flags or target name. The
# targets are those of the kernel's rust/Makefile. Of the other flags it gets
# only those that shape types.
ifdef CONFIG_CC_IS_GCC
libclang-target-$(CONFIG_ARM) := arm-linux-gnueabi
libclang-target-$(CONFIG_ARM64) := aarch64-linux-gnu
libclang-target-$(CONFIG_LOONGARCH) := loongarch64-linux-gnusf
libclang-target-$(CONFIG_PPC32) := powerpc-linux-gnu
libclang-target-$(CONFIG_PPC64) := powerpc64le-linux-gnu
libclang-target-$(CONFIG_S390) := s390x-linux-gnu
libclang-target-$(CONFIG_X86_32) := i386-linux-gnu
libclang-target-$(CONFIG_X86_64) := x86_64-linux-gnu
libclang-flags = --target=$(or $(libclang-target-y),$(shell $(CC) -dumpmachine))
libclang-flags += $(filter-out -f% -m%,$(KBUILD_CPPFLAGS))
libclang-flags += $(filter -m%-endian,$(KBUILD_CPPFLAGS))
else
libclang-flags = $(KBUILD_CPPFLAGS) $(filter -mabi=%,$(KBUILD_CFLAGS))
endif

# LoongArch's headers include one of the compiler's own.
libclang-flags += $(filter -isystem%,$(subst -isystem ,-isystem,$(KBUILD_CFLAGS)))

bindgen_cflags = -Wp,-MMD,$(depfile) $(NOSTDINC_FLAGS) $(LINUXINCLUDE) \
	-include $(srctree)/include/linux/compiler_types.h $(libclang-flags) \
	$(filter -std=% -fms-% -funsigned-char -fshort-wchar -D% -I%,$(KBUILD_CFLAGS)) \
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
