// SPDX-License-Identifier: GPL-2.0
/*
 * For test guests only: a thread that the livepatch core cannot switch while
 * this module is loaded, as its stack cannot be unwound.
 */

#include <linux/delay.h>
#include <linux/kthread.h>
#include <linux/module.h>

static struct task_struct *thread;

static noinline int loiter(void *unused)
{
	unsigned long *return_address = __builtin_frame_address(0) + sizeof(long);
	unsigned long real = *return_address;

	/* No function is there, so no stack trace of this task is reliable. */
	WRITE_ONCE(*return_address, 1);
	while (!kthread_should_stop())
		msleep(20);
	WRITE_ONCE(*return_address, real);
	return 0;
}

static int __init loiter_init(void)
{
	thread = kthread_run(loiter, NULL, "loiterer");
	return PTR_ERR_OR_ZERO(thread);
}
module_init(loiter_init);

static void __exit loiter_exit(void)
{
	kthread_stop(thread);
}
module_exit(loiter_exit);

MODULE_DESCRIPTION("Holds every live patch in transition");
MODULE_LICENSE("GPL");
