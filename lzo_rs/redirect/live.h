/* SPDX-License-Identifier: GPL-2.0 */
/* What live.c shares with a means of redirecting. Kbuild links one means. */
#ifndef _LZO_RS_LIVE_H
#define _LZO_RS_LIVE_H

#include <linux/types.h>

#define MAX_FUNCTIONS 5

/* A function of <linux/lzo.h> that this kernel has. */
struct lzo_function {
	const char *name;
	/* To name one that is in a module loads that module first, and keeps it loaded. */
	void *original;
	/* NULL if it is built in. */
	const char *module;
	void *replacement;
};

/* The decoder, then the encoders, and an empty entry. */
extern const struct lzo_function lzo_functions[MAX_FUNCTIONS + 1];

#define for_each_function(f)	for (f = lzo_functions; f->name; f++)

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
