/* SPDX-License-Identifier: GPL-2.0 */
/* Built in, the parameters and the version have the same place in sysfs as the module's. */
#undef KBUILD_MODNAME
#define KBUILD_MODNAME "lzo_rs"
