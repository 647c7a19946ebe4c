// SPDX-License-Identifier: GPL-2.0
/*
 * Moves the callers of lib/lzo to the Rust codec.
 *
 * The livepatch core takes a task to be out of a patch once none of the patch's
 * own functions is on its stack. So each replacement must keep its frame while
 * Rust runs: Kbuild forbids tail calls in this file.
 */

#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/cpu.h>
#include <linux/module.h>
#include <linux/rcupdate.h>
#include <linux/slab.h>
#include <linux/workqueue.h>

#include "../lzo_rs.h"
#include "live.h"

#define DEFINE_LIVE_COMPRESS(name)						\
static int live_##name(const unsigned char *src, size_t src_len,		\
		       unsigned char *dst, size_t *dst_len, void *wrkmem)	\
{										\
	return lzo_rs_##name(src, src_len, dst, dst_len, wrkmem);		\
}

#if IS_ENABLED(CONFIG_LZO_COMPRESS)
DEFINE_LIVE_COMPRESS(lzo1x_1_compress)
DEFINE_LIVE_COMPRESS(lzorle1x_1_compress)
#ifndef KERNEL_LACKS_SAFE_ENCODERS
DEFINE_LIVE_COMPRESS(lzo1x_1_compress_safe)
DEFINE_LIVE_COMPRESS(lzorle1x_1_compress_safe)
#endif
#endif

static int live_lzo1x_decompress_safe(const unsigned char *src, size_t src_len,
				      unsigned char *dst, size_t *dst_len)
{
	return lzo_rs_lzo1x_decompress_safe(src, src_len, dst, dst_len);
}

#define FUNCTION(function, option, its_module) {		\
	.name = #function,					\
	.original = function,					\
	.module = IS_MODULE(option) ? its_module : NULL,	\
	.replacement = live_##function,				\
}
#define ENCODER(function) FUNCTION(function, CONFIG_LZO_COMPRESS, "lzo_compress")

const struct lzo_function lzo_functions[MAX_FUNCTIONS + 1] = {
#if IS_ENABLED(CONFIG_LZO_DECOMPRESS)
	FUNCTION(lzo1x_decompress_safe, CONFIG_LZO_DECOMPRESS, "lzo_decompress"),
#endif
#if IS_ENABLED(CONFIG_LZO_COMPRESS)
#ifndef KERNEL_LACKS_SAFE_ENCODERS
	ENCODER(lzorle1x_1_compress_safe),
	ENCODER(lzo1x_1_compress_safe),
#endif
	ENCODER(lzorle1x_1_compress),
	ENCODER(lzo1x_1_compress),
#endif
};

/* Only Rust refuses buffers that overlap. For the C these are an empty stream, or 3 literals. */
static bool reaches_rust(const struct lzo_function *function, void *wrkmem)
{
	typeof(lzo1x_decompress_safe) *decoder = function->original;
	typeof(lzo1x_1_compress) *encoder = function->original;
	unsigned char buffer[lzo1x_worst_compress(3)] = { 0x11 };
	size_t len = sizeof(buffer);

	if (function->replacement == live_lzo1x_decompress_safe)
		return decoder(buffer, 3, buffer, &len) == LZO_E_INVALID_ARGUMENT;
	return encoder(buffer, 3, buffer, &len, wrkmem) == LZO_E_INVALID_ARGUMENT;
}

/* Much can end a redirection without telling this module, so each read tries the calls anew. */
static int show_redirected(char *text, const struct kernel_param *kp)
{
	void *wrkmem = kmalloc(LZO1X_1_MEM_COMPRESS, GFP_KERNEL);
	const struct lzo_function *function;
	int len = 0;

	if (!wrkmem)
		return -ENOMEM;
	for_each_function(function)
		len += scnprintf(text + len, PAGE_SIZE - len, "%s %s%s\n", function->name,
				 lzo_means.name, reaches_rust(function, wrkmem) ? "" : " bypassed");
	kfree(wrkmem);
	/* No call from here can show whether a built-in caller has its own copy of the C. */
	if (IS_ENABLED(CONFIG_LTO_CLANG) &&
	    (IS_BUILTIN(CONFIG_LZO_COMPRESS) || IS_BUILTIN(CONFIG_LZO_DECOMPRESS)))
		len += scnprintf(text + len, PAGE_SIZE - len, "CONFIG_LTO_CLANG=y\n");
	return len;
}

static int refuse_value(const char *text, const struct kernel_param *kp)
{
	return -EPERM;
}

static const struct kernel_param_ops redirected_ops = {
	.set = refuse_value,
	.get = show_redirected,
};

module_param_cb(redirected, &redirected_ops, NULL, 0444);
MODULE_PARM_DESC(redirected, "Read-only: each function, the means, and whether it is bypassed");

static long do_nothing(void *unused)
{
	return 0;
}

/* The codec never sleeps, so this outlasts every task that is in it. */
static void wait_for_tasks(void)
{
	int cpu;

	if (IS_ENABLED(CONFIG_PREEMPTION)) {
		synchronize_rcu_tasks();
		return;
	}
	/* Here that is plain RCU, which with PREEMPT_COUNT does not wait for a CPU to schedule. */
	cpus_read_lock();
	for_each_online_cpu(cpu)
		work_on_cpu(cpu, do_nothing, NULL);
	cpus_read_unlock();
}

static void stop(void)
{
	if (!lzo_means.stop)
		return;
	lzo_means.stop();
	wait_for_tasks();
}

static int __init prove(void *wrkmem)
{
	const struct lzo_function *function;

	for_each_function(function) {
		if (reaches_rust(function, wrkmem))
			continue;
		pr_warn("the C still serves %s(): %s\n", function->name, lzo_means.cause(0));
		/* A module cannot take its live patch back. */
		if (!lzo_means.stop)
			return 0;
		stop();
		return -EOPNOTSUPP;
	}
	return 0;
}

static int __init lzo_rs_live_init(void)
{
	void *wrkmem = kmalloc(LZO1X_1_MEM_COMPRESS, GFP_KERNEL);
	int err = wrkmem ? lzo_means.start() : -ENOMEM;

	if (err) {
		pr_err("the C still serves (%pe): %s\n", ERR_PTR(err),
		       err == -ENOMEM ? "memory is short" : lzo_means.cause(err));
		/* Some functions may have been redirected for a moment. */
		wait_for_tasks();
	} else {
		err = prove(wrkmem);
	}
	kfree(wrkmem);
	return err;
}

static void __exit lzo_rs_live_exit(void)
{
	stop();
}

module_init(lzo_rs_live_init);
module_exit(lzo_rs_live_exit);

MODULE_DESCRIPTION("Moves lib/lzo's callers to the Rust codec");
MODULE_LICENSE("GPL");
MODULE_VERSION(LZO_RS_VERSION);
