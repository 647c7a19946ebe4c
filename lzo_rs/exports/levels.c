// SPDX-License-Identifier: GPL-2.0
/* The levels, as module parameters. Rust cannot declare those on Linux 6.12. */

#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/module.h>

#include "../lzo_rs.h"

int lzo_rs_lzo_level = 2, lzo_rs_lzo_rle_level = 2;

static int set_level(const char *text, const struct kernel_param *kp)
{
	int level;

	if (kstrtoint(text, 10, &level) || level < 1 || level > 3)
		return -EINVAL;
	WRITE_ONCE(*(int *)kp->arg, level);
	return 0;
}

static const struct kernel_param_ops level_ops = {
	.set = set_level,
	.get = param_get_int,
};

module_param_cb(lzo_level, &level_ops, &lzo_rs_lzo_level, 0644);
MODULE_PARM_DESC(lzo_level, "Level of lzo: 1 (fast), 2 (default) or 3 (dense)");
module_param_cb(lzo_rle_level, &level_ops, &lzo_rs_lzo_rle_level, 0644);
MODULE_PARM_DESC(lzo_rle_level, "Level of lzo-rle: 1 (fast), 2 (default) or 3 (dense)");
