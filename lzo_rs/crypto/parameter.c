// SPDX-License-Identifier: GPL-2.0
/*
 * Each user of a crypto driver holds a reference to the module, and so prevents its unloading.
 * This parameter turns the drivers off, for a module that must stay replaceable.
 */

#include <linux/module.h>

#include "../lzo_rs.h"

bool lzo_rs_crypto_drivers = true;
module_param_named(crypto_drivers, lzo_rs_crypto_drivers, bool, 0444);
MODULE_PARM_DESC(crypto_drivers, "Register lzo and lzo-rle with the crypto API (default: Y)");
