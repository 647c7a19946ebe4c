// SPDX-License-Identifier: GPL-2.0
/*
 * KUnit tests of <linux/lzo.h>, for any implementation of it. The streams are
 * written from Documentation/staging/lzo.rst.
 */

#include <kunit/test.h>
#include <linux/lzo.h>
#include <linux/module.h>
#include <linux/prandom.h>
#include <linux/sizes.h>

#include "vectors.h"

#define UNTOUCHED	0xa5
/* The bytes after a buffer that must stay untouched. */
#define GUARD		64

/* One instruction after a long run of literals, with the copy that it stands for. */
struct match {
	const char *name;
	struct bytes instruction;
	size_t distance, len;
};

static const struct match matches[] = {
	{ "three bytes after a run, nearest", BYTES("\0\0"), 2049, 3 },
	{ "three bytes after a run, furthest", BYTES("\x0c\xff"), 3072, 3 },
	{ "near, shortest and nearest", BYTES("\x40\0"), 1, 3 },
	{ "near, longest and furthest", BYTES("\xfc\xff"), 2048, 8 },
	{ "mid, shortest and nearest", BYTES("\x21\0\0"), 1, 3 },
	{ "mid, furthest", BYTES("\x3f\xfc\xff"), 16384, 33 },
	{ "mid with a length byte", BYTES("\x20\x01\x18\0"), 7, 34 },
	{ "mid with two length bytes", BYTES("\x20\0\x01\x8c\x01"), 100, 289 },
	{ "far, shortest and nearest", BYTES("\x11\x04\0"), 16385, 3 },
	{ "far, with the high bit", BYTES("\x1f\0\0"), 32768, 9 },
	{ "far, furthest", BYTES("\x18\xff\xfc\xff"), 49151, 264 },
};

KUNIT_ARRAY_PARAM_DESC(match, matches, name);

struct encoder {
	const char *name;
	typeof(lzo1x_1_compress) *unbounded, *bounded;
	struct bytes empty;
};

static const struct encoder encoders[] = {
	{ "lzo", lzo1x_1_compress, lzo1x_1_compress_safe, BYTES(END) },
	{ "lzo-rle", lzorle1x_1_compress, lzorle1x_1_compress_safe, BYTES(RLE_HEADER END) },
};

KUNIT_ARRAY_PARAM_DESC(encoder, encoders, name);

static u8 *guarded_buffer(struct kunit *test, size_t size)
{
	u8 *buffer = kunit_kmalloc(test, size + GUARD, GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, buffer);
	return memset(buffer, UNTOUCHED, size + GUARD);
}

static void expect_untouched(struct kunit *test, const u8 *end)
{
	KUNIT_EXPECT_NULL(test, memchr_inv(end, UNTOUCHED, GUARD));
}

static void expect_decoded(struct kunit *test, const struct vector *vector)
{
	u8 *out = guarded_buffer(test, vector->room);
	size_t len = vector->room;
	int code = lzo1x_decompress_safe(vector->stream.start, vector->stream.len, out, &len);

	KUNIT_EXPECT_EQ(test, code, vector->code);
	KUNIT_ASSERT_EQ(test, len, vector->data.len);
	KUNIT_EXPECT_EQ(test, memcmp(out, vector->data.start, len), 0);
	expect_untouched(test, out + vector->room);
	kunit_kfree(test, out);
}

static void expect_stream_of(struct kunit *test, const u8 *stream, size_t stream_len,
			     const u8 *data, size_t len)
{
	struct vector vector = { "", { stream, stream_len }, len, LZO_E_OK, { data, len } };

	expect_decoded(test, &vector);
}

static void known_streams(struct kunit *test)
{
	expect_decoded(test, test->param_value);
}

static void known_matches(struct kunit *test)
{
	/* The opcode 0, as many zeros and the byte 1 announce that many literals. */
	const size_t zeros = 193, literals = 3 + 15 + 255 * zeros + 1;
	const struct match *match = test->param_value;
	u8 *data = guarded_buffer(test, literals + match->len);
	u8 *stream = guarded_buffer(test, SZ_64K - GUARD), *end = stream;
	struct rnd_state random;

	prandom_seed_state(&random, 1);
	prandom_bytes_state(&random, data, literals);
	for (size_t at = literals; at < literals + match->len; at++)
		data[at] = data[at - match->distance];

	end = memset(end, 0, 1 + zeros) + 1 + zeros;
	*end++ = 1;
	end = memcpy(end, data, literals) + literals;
	end = memcpy(end, match->instruction.start, match->instruction.len) +
	      match->instruction.len;
	end = memcpy(end, END, 3) + 3;
	expect_stream_of(test, stream, end - stream, data, literals + match->len);
}

/* Pieces of noise, of zeros and of what came before. */
static u8 *mixed_data(struct kunit *test, size_t len)
{
	u8 *data = guarded_buffer(test, len);
	struct rnd_state random;

	prandom_seed_state(&random, len);
	for (size_t at = 0, piece; at < len; at += piece) {
		u32 bits = prandom_u32_state(&random);
		size_t distance = 1 + (bits >> 16) % (at + 1);

		piece = min_t(size_t, len - at, 1 + (bits >> 4) % (bits & 12 ? 16 : 600));
		if (bits % 4 == 0 || distance > at)
			prandom_bytes_state(&random, data + at, piece);
		else if (bits % 4 == 1)
			memset(data + at, 0, piece);
		else
			for (size_t i = at; i < at + piece; i++)
				data[i] = data[i - distance];
	}
	return data;
}

static void nothing_has_one_stream(struct kunit *test)
{
	const struct encoder *encoder = test->param_value;
	u8 *work = guarded_buffer(test, LZO1X_1_MEM_COMPRESS);
	u8 *stream = guarded_buffer(test, lzo1x_worst_compress(0));
	size_t len = 0;

	KUNIT_EXPECT_EQ(test, encoder->unbounded("", 0, stream, &len, work), LZO_E_OK);
	KUNIT_ASSERT_EQ(test, len, encoder->empty.len);
	KUNIT_EXPECT_MEMEQ(test, stream, encoder->empty.start, len);
}

static void round_trips(struct kunit *test)
{
	static const size_t lens[] = { 1, 3, 4, 19, 21, 238, 239, SZ_4K, SZ_16K + 1, 100000 };
	const struct encoder *encoder = test->param_value;
	u8 *work = guarded_buffer(test, LZO1X_1_MEM_COMPRESS);

	for (int i = 0; i < ARRAY_SIZE(lens); i++) {
		size_t room = lzo1x_worst_compress(lens[i]), len = 0;
		u8 *data = mixed_data(test, lens[i]), *stream = guarded_buffer(test, room);

		KUNIT_ASSERT_EQ(test, encoder->unbounded(data, lens[i], stream, &len, work), 0);
		KUNIT_ASSERT_LE(test, len, lens[i] < SZ_4K ? room : lens[i] * 3 / 4);
		expect_stream_of(test, stream, len, data, lens[i]);

		len = room;
		KUNIT_ASSERT_EQ(test, encoder->bounded(data, lens[i], stream, &len, work), 0);
		expect_stream_of(test, stream, len, data, lens[i]);
		expect_untouched(test, stream + room);
	}
	expect_untouched(test, work + LZO1X_1_MEM_COMPRESS);
}

static void too_little_room_is_refused(struct kunit *test)
{
	const struct encoder *encoder = test->param_value;
	u8 *work = guarded_buffer(test, LZO1X_1_MEM_COMPRESS), *data = mixed_data(test, SZ_1K);
	size_t size = lzo1x_worst_compress(SZ_1K), needed = 0;
	u8 *stream = guarded_buffer(test, size);

	KUNIT_ASSERT_EQ(test, encoder->unbounded(data, SZ_1K, stream, &needed, work), LZO_E_OK);
	/* lib/lzo writes the header of lzo-rle without looking at the room. */
	for (size_t room = sizeof(RLE_HEADER) - 1; room < needed; room++) {
		size_t len = room;

		memset(stream, UNTOUCHED, size);
		KUNIT_ASSERT_EQ(test, encoder->bounded(data, SZ_1K, stream, &len, work),
				LZO_E_OUTPUT_OVERRUN);
		expect_untouched(test, stream + room);
	}
}

static struct kunit_case lzo_cases[] = {
	KUNIT_CASE_PARAM(known_streams, vector_gen_params),
	KUNIT_CASE_PARAM(known_matches, match_gen_params),
	KUNIT_CASE_PARAM(nothing_has_one_stream, encoder_gen_params),
	KUNIT_CASE_PARAM(round_trips, encoder_gen_params),
	KUNIT_CASE_PARAM(too_little_room_is_refused, encoder_gen_params),
	{}
};

static struct kunit_suite lzo_suite = {
	.name = "lzo",
	.test_cases = lzo_cases,
};

kunit_test_suite(lzo_suite);

MODULE_DESCRIPTION("KUnit tests for LZO");
MODULE_LICENSE("GPL");
