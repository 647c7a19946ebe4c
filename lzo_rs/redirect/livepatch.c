// SPDX-License-Identifier: GPL-2.0
/* Redirects with a live patch. */

#include <linux/livepatch.h>
#include <linux/module.h>
#include <linux/string.h>

#include "live.h"

/* An object is a module, or vmlinux if it has no name. Each list ends with an empty entry. */
#define MAX_OBJECTS 2

static struct klp_func funcs[MAX_OBJECTS][MAX_FUNCTIONS + 1];
static struct klp_object objects[MAX_OBJECTS + 1];

static struct klp_patch patch = {
	.mod = THIS_MODULE,
	.objs = objects,
	.replace = false,
};

static int start(void)
{
	const struct lzo_function *function;
	int used[MAX_OBJECTS] = {};

	for_each_function(function) {
		/* The second is for the encoders, unless they are where the first function is. */
		int object = !!strcmp(function->module ?: "", lzo_functions[0].module ?: "");
		struct klp_func *func = &funcs[object][used[object]++];

		func->old_name = function->name;
		func->new_func = function->replacement;
		objects[object].name = function->module;
		objects[object].funcs = funcs[object];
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
