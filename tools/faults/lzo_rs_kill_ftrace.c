// SPDX-License-Identifier: GPL-2.0
/* For test guests only: shuts ftrace down, as it does itself when it meets a fault. */

#include <linux/kprobes.h>
#include <linux/module.h>

static int __init kill_ftrace_init(void)
{
	/* It is not exported, and a probe finds its address. */
	struct kprobe probe = { .symbol_name = "ftrace_kill" };
	int err = register_kprobe(&probe);

	if (err)
		return err;
	unregister_kprobe(&probe);
	((void (*)(void))probe.addr)();
	return 0;
}
module_init(kill_ftrace_init);

MODULE_DESCRIPTION("Shuts ftrace down");
MODULE_LICENSE("GPL");
