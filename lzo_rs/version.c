// SPDX-License-Identifier: GPL-2.0
/* The version in /sys/module/lzo_rs. Rust cannot declare it. */

#include <linux/module.h>

MODULE_VERSION(LZO_RS_VERSION);
