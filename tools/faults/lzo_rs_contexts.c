// SPDX-License-Identifier: GPL-2.0
/*
 * For test guests only: decodes a block in each context that a caller might
 * have. Timers decode while the module is loaded, and so does each write to
 * the parameter "now".
 */

#include <linux/hrtimer.h>
#include <linux/kernel_read_file.h>
#include <linux/lzo.h>
#include <linux/module.h>
#include <linux/sizes.h>
#include <asm/fpu/api.h>

#define BLOCK SZ_64K

static bool task, softirq, hardirq, fpu_in_use, vandal;
module_param(task, bool, 0);
module_param(softirq, bool, 0);
module_param(hardirq, bool, 0);
/* The task has already taken the registers, so the decoder must do without. */
module_param(fpu_in_use, bool, 0);
/* Changes a register without asking, to show that the test would notice. */
module_param(vandal, bool, 0);

static atomic_t decoded, wrong;
module_param_named(decoded, decoded.counter, int, 0444);
module_param_named(wrong, wrong.counter, int, 0444);

static u8 data[BLOCK], stream[lzo1x_worst_compress(BLOCK)], work[LZO1X_1_MEM_COMPRESS];
static size_t stream_len;

/* One can interrupt another, so each has its own output. */
static struct context {
	struct hrtimer timer;
	u8 output[BLOCK];
} of_task, of_softirq, of_hardirq;

static void decode(struct context *context)
{
	size_t len = BLOCK;

	memset(context->output, 0xa5, BLOCK);
	if (lzo1x_decompress_safe(stream, stream_len, context->output, &len) || len != BLOCK ||
	    memcmp(context->output, data, BLOCK))
		atomic_inc(&wrong);
	atomic_inc(&decoded);
}

static enum hrtimer_restart tick(struct hrtimer *timer)
{
	struct context *context = container_of(timer, struct context, timer);

	WARN_ON(context == &of_hardirq ? !in_hardirq() : !in_serving_softirq());
	decode(context);
	/* It counts from now, so that the process runs however slow the guest is. */
	hrtimer_set_expires(timer, ktime_add_ms(ktime_get(), 10));
	return HRTIMER_RESTART;
}

static int decode_now(const char *text, const struct kernel_param *kp)
{
	if (task)
		decode(&of_task);
	if (fpu_in_use) {
		kernel_fpu_begin();
		decode(&of_task);
		kernel_fpu_end();
	}
	if (vandal)
		asm volatile("vpxor %ymm9, %ymm9, %ymm9");
	return 0;
}

static const struct kernel_param_ops now_ops = { .set = decode_now };
module_param_cb(now, &now_ops, NULL, 0200);

static void start(struct context *context, bool wanted, enum hrtimer_mode mode)
{
	hrtimer_init(&context->timer, CLOCK_MONOTONIC, mode);
	context->timer.function = tick;
	if (wanted)
		hrtimer_start(&context->timer, 0, mode);
}

static int __init contexts_init(void)
{
	void *buffer = data;
	size_t file_size;

	if (kernel_read_file_from_path("/data", 0, &buffer, BLOCK, &file_size,
				       READING_UNKNOWN) != BLOCK ||
	    lzo1x_1_compress(data, BLOCK, stream, &stream_len, work))
		return -EIO;
	start(&of_softirq, softirq, HRTIMER_MODE_REL_SOFT);
	start(&of_hardirq, hardirq, HRTIMER_MODE_REL_HARD);
	return 0;
}
module_init(contexts_init);

static void __exit contexts_exit(void)
{
	hrtimer_cancel(&of_softirq.timer);
	hrtimer_cancel(&of_hardirq.timer);
}
module_exit(contexts_exit);

MODULE_DESCRIPTION("Decodes LZO from a task, a softirq and a hard interrupt");
MODULE_LICENSE("GPL");
