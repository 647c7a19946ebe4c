// SPDX-License-Identifier: GPL-2.0
/* Redirects with an ftrace hook, which runs before a function has made its frame. */

#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/ftrace.h>
#include <linux/ptrace.h>
#include <linux/sched.h>

#include "live.h"

#ifdef KERNEL_LACKS_FTRACE_REGS
#define ftrace_regs		pt_regs
#define ftrace_get_regs(regs)	(regs)
#endif

/* The hook's site follows at most a landing pad and, on arm64, one more instruction. */
#define MAX_SITE	8
#define SITE_STEP	4

static void notrace hook(unsigned long site, unsigned long caller, struct ftrace_ops *ops,
			 struct ftrace_regs *regs)
{
	const struct lzo_function *function;

	for_each_function(function) {
		unsigned long target = (unsigned long)function->replacement;

		if (site - (unsigned long)function->original > MAX_SITE)
			continue;
#ifdef CONFIG_DYNAMIC_FTRACE_WITH_REGS
		instruction_pointer_set(ftrace_get_regs(regs), target);
#else
		ftrace_regs_set_instruction_pointer(regs, target);
#endif
		return;
	}
}

static struct ftrace_ops ops = {
	.func = hook,
	/* Without PERMANENT, kernel.ftrace_enabled=0 would bring the C back. */
	.flags = FTRACE_OPS_FL_IPMODIFY | FTRACE_OPS_FL_PERMANENT |
		 (IS_ENABLED(CONFIG_DYNAMIC_FTRACE_WITH_REGS) ? FTRACE_OPS_FL_SAVE_REGS : 0),
};

/* Before Linux 5.18, ftrace does not find the site from the function's address. */
static int add_to_filter(unsigned long address)
{
	int offset, err = -EINVAL;

	for (offset = 0; offset <= MAX_SITE && err == -EINVAL; offset += SITE_STEP)
		err = ftrace_set_filter_ip(&ops, address + offset, 0, 0);
	return err;
}

static void stop(void)
{
	/* A registration that failed half-way has this flag too. */
	if ((ops.flags & FTRACE_OPS_FL_ENABLED) && unregister_ftrace_function(&ops)) {
		/* The hook is still in place. Not to return is the only way to keep its code. */
		pr_err("ftrace has shut itself down, so this module stays until the next boot\n");
		for (;;)
			schedule_timeout_idle(MAX_SCHEDULE_TIMEOUT);
	}
	ftrace_set_filter(&ops, NULL, 0, 1);
}

static int start(void)
{
	const struct lzo_function *function;
	int err = 0;

	for_each_function(function)
		err = err ?: add_to_filter((unsigned long)function->original);
	err = err ?: register_ftrace_function(&ops);
	if (err)
		stop();
	return err;
}

static const char *cause(int err)
{
	switch (err) {
	case -EBUSY:
		return "kernel.ftrace_enabled is 0, or a tracer redirects lib/lzo";
	case -EINVAL:
		return "this kernel's lib/lzo cannot be traced";
	case -ENODEV:
		return "ftrace has shut itself down";
	default:
		return "ftrace did not run the hook, or something else redirects lib/lzo";
	}
}

const struct means lzo_means = { .name = "ftrace", .start = start, .stop = stop, .cause = cause };
