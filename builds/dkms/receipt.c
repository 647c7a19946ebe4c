// SPDX-License-Identifier: GPL-2.0
/*
 * dkms insists on a module to install itself. It gets this one, which nothing
 * needs. dkms.conf says why it does not get the others.
 */

#include <linux/module.h>

MODULE_DESCRIPTION("Records that dkms manages lzo-rs, and does nothing");
MODULE_LICENSE("GPL");
MODULE_VERSION(LZO_RS_VERSION);
