// SPDX-License-Identifier: GPL-2.0
/*
 * For test guests only: takes the place of the crypto self-tests, so that a
 * script decides when the test of one driver ends, and how.
 */

#include <linux/crypto.h>
#include <linux/delay.h>
#include <linux/livepatch.h>
#include <linux/module.h>

static char target[CRYPTO_MAX_ALG_NAME];
module_param_string(driver, target, sizeof(target), 0400);

static bool hold;
module_param(hold, bool, 0600);
MODULE_PARM_DESC(hold, "Keep the driver's test from ending");

static bool held;
module_param(held, bool, 0400);
MODULE_PARM_DESC(held, "The driver's test is waiting");

static bool fail;
module_param(fail, bool, 0600);
MODULE_PARM_DESC(fail, "Fail the driver's test");

static int scripted_test(const char *driver, const char *alg, u32 type, u32 mask)
{
	if (strcmp(driver, target))
		return 0;

	while (READ_ONCE(hold)) {
		WRITE_ONCE(held, true);
		msleep(20);
	}
	WRITE_ONCE(held, false);
	return READ_ONCE(fail) ? -EINVAL : 0;
}

static struct klp_func funcs[] = {
	{ .old_name = "alg_test", .new_func = scripted_test },
	{ }
};

static struct klp_object objs[] = {
	{ .funcs = funcs },
	{ }
};

static struct klp_patch patch = {
	.mod = THIS_MODULE,
	.objs = objs,
};

static int __init verdict_init(void)
{
	return klp_enable_patch(&patch);
}
module_init(verdict_init);

MODULE_DESCRIPTION("Scripted verdicts of the crypto self-tests");
MODULE_LICENSE("GPL");
MODULE_INFO(livepatch, "Y");
