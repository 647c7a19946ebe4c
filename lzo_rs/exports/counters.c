// SPDX-License-Identifier: GPL-2.0
/* Counts what the codec serves, as read-only parameters. Rust has no per-CPU variables. */

#include <linux/kernel.h>
#include <linux/module.h>
#include <linux/percpu.h>

#include "../lzo_rs.h"

enum counter { compress_calls, compress_bytes, decompress_calls, decompress_bytes, bad_streams };

static DEFINE_PER_CPU(u64[bad_streams + 1], counts);

/* A benchmark calls the exports in a process, which has no per-CPU areas and runs no init. */
static bool counting __read_mostly = !__is_defined(MODULE);

void lzo_rs_start_counting(void)
{
	counting = true;
}

void notrace lzo_rs_count_call(bool decoded, size_t bytes)
{
	if (!counting)
		return;
	this_cpu_inc(counts[decoded ? decompress_calls : compress_calls]);
	this_cpu_add(counts[decoded ? decompress_bytes : compress_bytes], bytes);
}

void lzo_rs_count_bad_stream(void)
{
	if (counting)
		this_cpu_inc(counts[bad_streams]);
}

static int show_count(char *text, const struct kernel_param *kp)
{
	u64 sum = 0;
	int cpu;

	for_each_possible_cpu(cpu)
		sum += READ_ONCE(per_cpu(counts[(unsigned long)kp->arg], cpu));
	return scnprintf(text, PAGE_SIZE, "%llu\n", sum);
}

static int refuse_value(const char *text, const struct kernel_param *kp)
{
	return -EPERM;
}

static const struct kernel_param_ops count_ops = {
	.set = refuse_value,
	.get = show_count,
};

module_param_cb(compress_calls, &count_ops, (void *)compress_calls, 0444);
MODULE_PARM_DESC(compress_calls, "Read-only: calls to compress");
module_param_cb(compress_bytes, &count_ops, (void *)compress_bytes, 0444);
MODULE_PARM_DESC(compress_bytes, "Read-only: the bytes that those were given");
module_param_cb(decompress_calls, &count_ops, (void *)decompress_calls, 0444);
MODULE_PARM_DESC(decompress_calls, "Read-only: calls to decompress");
module_param_cb(decompress_bytes, &count_ops, (void *)decompress_bytes, 0444);
MODULE_PARM_DESC(decompress_bytes, "Read-only: the bytes that those gave back");
module_param_cb(bad_streams, &count_ops, (void *)bad_streams, 0444);
MODULE_PARM_DESC(bad_streams, "Read-only: calls to decompress that failed");
