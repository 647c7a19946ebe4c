// SPDX-License-Identifier: GPL-2.0
/*
 * All of lzo_rs_live.ko for a kernel that cannot redirect, so that every kernel
 * gets the same two modules. Kbuild.kernel gives the reason as OBSTACLE.
 */

#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/module.h>

static int __init lzo_rs_live_init(void)
{
	pr_err("this kernel cannot redirect: %s\n", OBSTACLE);
	return -ENODEV;
}

module_init(lzo_rs_live_init);

/* lzo-rs.service reads this before it loads anything. */
MODULE_INFO(obstacle, OBSTACLE);
MODULE_DESCRIPTION("Says why lib/lzo's callers cannot be moved to the Rust codec");
MODULE_LICENSE("GPL");
MODULE_VERSION(LZO_RS_VERSION);
