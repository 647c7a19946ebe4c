// SPDX-License-Identifier: GPL-2.0
/* Redirects with a kprobe: a trap on the first instruction of each function. */

#include <linux/kprobes.h>
#include <linux/ptrace.h>

#include "live.h"

static struct redirection {
	struct kprobe probe;
	unsigned long target;
} redirections[MAX_FUNCTIONS];

static struct kprobe *probes[MAX_FUNCTIONS];
static int count;

static int jump(struct kprobe *probe, struct pt_regs *regs)
{
	instruction_pointer_set(regs, container_of(probe, struct redirection, probe)->target);
	/* The probed instruction must not run. */
	return 1;
}
NOKPROBE_SYMBOL(jump);

/* A probe without this may be optimised into a branch, which ignores the new address. */
static void keep_the_trap(struct kprobe *probe, struct pt_regs *regs, unsigned long flags)
{
}
NOKPROBE_SYMBOL(keep_the_trap);

static int start(void)
{
	const struct lzo_function *function;

	for_each_function(function) {
		struct redirection *redirection = &redirections[count];

		/* In Thumb code, a pointer and a name give addresses that kprobes take for two. */
		redirection->probe.symbol_name = function->name;
		redirection->probe.pre_handler = jump;
		redirection->probe.post_handler = keep_the_trap;
		redirection->target = (unsigned long)function->replacement;
		/* That bit marks a pointer to Thumb code, and is no part of its address. */
		if (IS_ENABLED(CONFIG_THUMB2_KERNEL))
			redirection->target &= ~1UL;
		probes[count++] = &redirection->probe;
	}
	return register_kprobes(probes, count);
}

static void stop(void)
{
	unregister_kprobes(probes, count);
}

static const char *cause(int err)
{
	if (err)
		return "this kernel's lib/lzo cannot be probed";
	return "/sys/kernel/debug/kprobes/enabled is 0, or something else redirects lib/lzo";
}

const struct means lzo_means = { .name = "kprobe", .start = start, .stop = stop, .cause = cause };
