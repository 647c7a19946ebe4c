// SPDX-License-Identifier: GPL-2.0
/* Test data for the KUnit suites. */

#include <linux/module.h>

#include "samples.h"

void *dirty_buffer(struct kunit *test, size_t size)
{
	void *buffer = kunit_kmalloc(test, size, GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, buffer);
	return memset(buffer, 0xa5, size);
}

int sample_init(struct kunit *test)
{
	struct sample *sample = dirty_buffer(test, sizeof(*sample));

	prandom_seed_state(&sample->random, 1);
	sample->data = dirty_buffer(test, SAMPLE_MAX);
	sample->stream = dirty_buffer(test, lzo1x_worst_compress(SAMPLE_MAX));
	sample->restored = dirty_buffer(test, SAMPLE_MAX);
	sample->work = dirty_buffer(test, LZO1X_1_MEM_COMPRESS);
	test->priv = sample;
	return 0;
}

u32 sample_random(struct sample *sample, u32 below)
{
	return prandom_u32_state(&sample->random) % below;
}

/* Mixes noise, zeros and repeats. The first samples have the sizes that matter most. */
void sample_generate(struct sample *sample, unsigned int index)
{
	static const size_t sizes[] = { 1, 3, 4, 20, 239, SZ_16K, SZ_16K + 1, SAMPLE_MAX };
	u8 *data = sample->data;
	size_t at = 0;

	if (index < ARRAY_SIZE(sizes))
		sample->len = sizes[index];
	else
		sample->len = index % 2 ? SZ_4K : 1 + sample_random(sample, SZ_8K);

	while (at < sample->len) {
		size_t piece = 1 + sample_random(sample, index % 3 ? 24 : 900);
		size_t end = min(at + piece, sample->len);
		size_t distance = at ? 1 + sample_random(sample, at) : 0;
		u32 kind = sample_random(sample, 4);

		for (; at < end; at++) {
			if (kind == 0)
				data[at] = 0;
			else if (kind == 1 || !distance)
				data[at] = sample_random(sample, 256);
			else
				data[at] = data[at - distance];
		}
	}
}

MODULE_DESCRIPTION("KUnit tests for the Rust LZO codec");
MODULE_LICENSE("GPL");
