// SPDX-License-Identifier: GPL-2.0
/* Redirects with a live patch. */

#include <linux/livepatch.h>
#include <linux/module.h>

#include "live.h"

static struct klp_func in_vmlinux[MAX_FUNCTIONS + 1], in_module[MAX_FUNCTIONS + 1];

/*
 * An object without a name is vmlinux. A half that is not built in is patched
 * whenever its module is loaded, so that a C module that is in use moves too.
 */
static struct klp_object objects[3] = { { .funcs = in_vmlinux } };

static struct klp_patch patch = {
	.mod = THIS_MODULE,
	.objs = objects,
	.replace = false,
};

static int start(void)
{
	struct klp_func *next_in_vmlinux = in_vmlinux, *next_in_module = in_module;
	const struct lzo_function *function;

	for_each_function(function) {
		struct klp_func *func = function->built_in ? next_in_vmlinux++ : next_in_module++;

		func->old_name = function->name;
		func->new_func = function->replacement;
		if (!function->built_in) {
			objects[1].name = function->module;
			objects[1].funcs = in_module;
		}
	}
	return klp_enable_patch(&patch);
}

static const char *cause(int err)
{
	switch (err) {
	case 0:
		return "the live patch has not switched this task yet";
	case -EBUSY:
		return "kernel.ftrace_enabled is 0, another live patch is in transition, or a tracer redirects lib/lzo";
	case -EINVAL:
		return "this kernel's lib/lzo is missing or cannot be traced, or another live patch excludes this one";
	default:
		return "see the livepatch messages above";
	}
}

const struct means lzo_means = { .name = "livepatch", .start = start, .cause = cause };

MODULE_INFO(livepatch, "Y");
