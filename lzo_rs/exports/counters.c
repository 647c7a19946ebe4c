// SPDX-License-Identifier: GPL-2.0
/*
 * Counts the codec's calls and bytes, and shows the counts as read-only parameters. This is C
 * because Rust has no per-CPU variables.
 */

#include <linux/kernel.h>
#include <linux/module.h>
#include <linux/percpu.h>
#include <linux/u64_stats_sync.h>

#include "../lzo_rs.h"

enum counter { compress_calls, compress_bytes, decompress_calls, decompress_bytes, bad_streams };

struct counts {
	u64 values[bad_streams + 1];
	struct u64_stats_sync sync;
};

static DEFINE_PER_CPU(struct counts, counts);

/*
 * False until init runs. A benchmark calls the exported functions from a user process, which runs
 * no init and has no per-CPU areas to count in.
 */
static bool counting __read_mostly;

void lzo_rs_start_counting(void)
{
	int cpu;

	for_each_possible_cpu(cpu)
		u64_stats_init(&per_cpu(counts, cpu).sync);
	counting = true;
}

#ifndef MODULE
static int __init count_from_boot(void)
{
	lzo_rs_start_counting();
	return 0;
}
pure_initcall(count_from_boot);
#endif

static __always_inline void add(enum counter counter, size_t amount)
{
	struct counts *mine;
	unsigned long flags;

	if (BITS_PER_LONG == 64) {
		this_cpu_add(counts.values[counter], amount);
		return;
	}
	/* On 32 bits a count takes two stores, and a reader must not see only one of them. */
	local_irq_save(flags);
	mine = this_cpu_ptr(&counts);
	u64_stats_update_begin(&mine->sync);
	mine->values[counter] += amount;
	u64_stats_update_end(&mine->sync);
	local_irq_restore(flags);
}

void notrace lzo_rs_count_call(bool decoded, size_t bytes)
{
	if (!counting)
		return;
	add(decoded ? decompress_calls : compress_calls, 1);
	add(decoded ? decompress_bytes : compress_bytes, bytes);
}

void lzo_rs_count_bad_stream(void)
{
	if (counting)
		add(bad_streams, 1);
}

static int show_count(char *text, const struct kernel_param *kp)
{
	u64 sum = 0, value;
	unsigned int start;
	int cpu;

	for_each_possible_cpu(cpu) {
		struct counts *theirs = &per_cpu(counts, cpu);

		do {
			start = u64_stats_fetch_begin(&theirs->sync);
			value = READ_ONCE(theirs->values[(unsigned long)kp->arg]);
		} while (u64_stats_fetch_retry(&theirs->sync, start));
		sum += value;
	}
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
