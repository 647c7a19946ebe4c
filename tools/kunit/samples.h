/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _LZO_RS_SAMPLES_H
#define _LZO_RS_SAMPLES_H

#include <kunit/test.h>
#include <linux/prandom.h>
#include <linux/sizes.h>

#include "lzo_rs.h"

/* Linux 6.1 has neither of these. */
#ifndef KUNIT_ARRAY_PARAM_DESC
#define KUNIT_ARRAY_PARAM_DESC(name, array, member)				\
	static void name##_describe(typeof(&(array)[0]) param, char *text)	\
	{									\
		strscpy(text, param->member, KUNIT_PARAM_DESC_SIZE);		\
	}									\
	KUNIT_ARRAY_PARAM(name, array, name##_describe)
#endif
#ifndef KUNIT_EXPECT_MEMEQ
#define KUNIT_EXPECT_MEMEQ(test, left, right, size) \
	KUNIT_EXPECT_EQ(test, memcmp(left, right, size), 0)
#endif

/* The crypto API of Linux 6.12 takes no more at once. */
#define SAMPLE_MAX	SZ_64K
#define SAMPLE_COUNT	60

/* Buffers for a round trip, and a seeded source of data for them. */
struct sample {
	struct rnd_state random;
	size_t len;
	u8 *data;
	u8 *stream;
	u8 *restored;
	u8 *work;
};

void lib_lzo_is_the_c(struct kunit *test);
void *dirty_buffer(struct kunit *test, size_t size);
int sample_init(struct kunit *test);
u32 sample_random(struct sample *sample, u32 below);
void sample_generate(struct sample *sample, unsigned int index);

#endif
