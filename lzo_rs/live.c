// SPDX-License-Identifier: GPL-2.0
/*
 * A live patch that moves the callers of lib/lzo to the Rust codec.
 *
 * The livepatch core takes a task to be out of a patch once none of the patch's
 * own functions is on its stack. So each function here must keep its frame
 * while Rust runs: Kbuild forbids tail calls in this file.
 */

#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/livepatch.h>
#include <linux/module.h>

#include "lzo_rs.h"

#define REPLACEMENT(name) { .old_name = #name, .new_func = live_##name }

#define DEFINE_LIVE_COMPRESS(name)						\
static int live_##name(const unsigned char *src, size_t src_len,		\
		       unsigned char *dst, size_t *dst_len, void *wrkmem)	\
{										\
	return lzo_rs_##name(src, src_len, dst, dst_len, wrkmem);		\
}

DEFINE_LIVE_COMPRESS(lzo1x_1_compress)
DEFINE_LIVE_COMPRESS(lzorle1x_1_compress)
#ifndef KERNEL_LACKS_SAFE_ENCODERS
DEFINE_LIVE_COMPRESS(lzo1x_1_compress_safe)
DEFINE_LIVE_COMPRESS(lzorle1x_1_compress_safe)
#endif

static int live_lzo1x_decompress_safe(const unsigned char *src, size_t src_len,
				      unsigned char *dst, size_t *dst_len)
{
	return lzo_rs_lzo1x_decompress_safe(src, src_len, dst, dst_len);
}

static struct klp_func decompress_functions[] = { REPLACEMENT(lzo1x_decompress_safe), {} };
static struct klp_func all_functions[] = {
	REPLACEMENT(lzo1x_decompress_safe),
	REPLACEMENT(lzo1x_1_compress),
	REPLACEMENT(lzorle1x_1_compress),
#ifndef KERNEL_LACKS_SAFE_ENCODERS
	REPLACEMENT(lzo1x_1_compress_safe),
	REPLACEMENT(lzorle1x_1_compress_safe),
#endif
	{}
};

#define compress_functions (&all_functions[1])

/*
 * An object without a name is vmlinux. A half that is not built in is patched
 * whenever its module is loaded, so that a C module that is in use moves too.
 */
static struct klp_object all_built_in[] = { { .funcs = all_functions }, {} };
static struct klp_object decompress_built_in[] = {
	{ .funcs = decompress_functions },
	{ .name = "lzo_compress", .funcs = compress_functions },
	{}
};

static struct klp_object compress_built_in[] = {
	{ .funcs = compress_functions },
	{ .name = "lzo_decompress", .funcs = decompress_functions },
	{}
};

static struct klp_patch patch = {
	.mod = THIS_MODULE,
	/* Spelt out, so that a kernel in which every patch replaces the others fails to build. */
	.replace = false,
	.objs = !IS_BUILTIN(CONFIG_LZO_COMPRESS) ? decompress_built_in :
		!IS_BUILTIN(CONFIG_LZO_DECOMPRESS) ? compress_built_in : all_built_in,
};

static const char * __init likely_cause(int err)
{
	switch (err) {
	case -EBUSY:
		return "kernel.ftrace_enabled is 0, another live patch is in transition, or a tracer redirects lib/lzo";
	case -EINVAL:
		return "this kernel's lib/lzo is missing or cannot be traced, or another live patch excludes this one";
	case -ENOMEM:
		return "memory is short";
	default:
		return "see the livepatch messages above";
	}
}

static int __init lzo_rs_live_init(void)
{
	int err = klp_enable_patch(&patch);

	if (err)
		pr_err("the C still serves (%pe): %s\n", ERR_PTR(err), likely_cause(err));
	return err;
}

/* The livepatch core holds this module for as long as the patch is in use. */
static void __exit lzo_rs_live_exit(void)
{
}

module_init(lzo_rs_live_init);
module_exit(lzo_rs_live_exit);

MODULE_DESCRIPTION("Live patch that moves lib/lzo's callers to the Rust codec");
MODULE_LICENSE("GPL");
MODULE_VERSION(LZO_RS_VERSION);
MODULE_INFO(livepatch, "Y");
