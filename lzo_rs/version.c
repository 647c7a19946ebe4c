// SPDX-License-Identifier: GPL-2.0
/* The version in /sys/module/lzo_rs. Rust cannot declare it. */

#include <linux/module.h>

MODULE_VERSION(LZO_RS_VERSION);

#ifndef MODULE
/* Otherwise the status could not tell this from a module that is just coming or going. */
static bool built_in = true;
module_param(built_in, bool, 0444);
#endif
