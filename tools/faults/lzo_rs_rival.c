// SPDX-License-Identifier: GPL-2.0
/* For test guests only: a later live patch that takes one of the five functions. */

#include <linux/livepatch.h>
#include <linux/lzo.h>
#include <linux/module.h>

static int refuse(const unsigned char *src, size_t src_len, unsigned char *dst, size_t *dst_len,
		  void *wrkmem)
{
	return LZO_E_ERROR;
}

static struct klp_func funcs[] = {
	{ .old_name = "lzorle1x_1_compress_safe", .new_func = refuse },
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

static int __init rival_init(void)
{
	return klp_enable_patch(&patch);
}
module_init(rival_init);

static void __exit rival_exit(void)
{
}
module_exit(rival_exit);

MODULE_DESCRIPTION("A live patch of one LZO function");
MODULE_LICENSE("GPL");
MODULE_INFO(livepatch, "Y");
