/* SPDX-License-Identifier: GPL-2.0 */
/*
 * With CONFIG_LZO_RUST the built-in codec's parameters own /sys/module/lzo_rs,
 * and the kernel refuses a module of that name. Kbuild has no way to name a
 * module other than its file, so scripts/build/modules.sh includes this first.
 */
#undef KBUILD_MODNAME
#define KBUILD_MODNAME "lzo_rs_module"
