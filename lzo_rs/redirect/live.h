/* SPDX-License-Identifier: GPL-2.0 */
/* What live.c shares with a means of redirecting. Kbuild links one means. */
#ifndef _LZO_RS_LIVE_H
#define _LZO_RS_LIVE_H

#include <linux/types.h>

#define MAX_FUNCTIONS 5

/* A function of <linux/lzo.h>. */
struct lzo_function {
	const char *name;
	/* Its address if it is built in. To name one in a module would pin that module. */
	void *built_in;
	/* Otherwise, the module that has it. */
	const char *module;
	void *replacement;
};

/* The decoder, then the encoders, which are built in together or not, and an empty entry. */
extern const struct lzo_function lzo_functions[MAX_FUNCTIONS + 1];

#define for_each_function(f)	for (f = lzo_functions; f->name; f++)
#define for_each_built_in(f)	for (f = lzo_functions + !lzo_functions[0].built_in; f->built_in; f++)

struct means {
	const char *name;
	/* If it fails, nothing is redirected. */
	int (*start)(void);
	/* Later calls get the C. NULL if the kernel holds this module while it redirects. */
	void (*stop)(void);
	/* The likely cause of an error from start(), or for 0, of calls that still get the C. */
	const char *(*cause)(int err);
};

extern const struct means lzo_means;

#endif
