// SPDX-License-Identifier: GPL-2.0
/* KUnit tests of the exported functions, alone and against lib/lzo. */

#include <linux/kthread.h>

#include "samples.h"
/* On Linux 6.1 it needs a macro from samples.h. */
#include "../../packaging/in-tree/tests/vectors.h"

struct format {
	const char *name;
	size_t header_len;
	typeof(lzo1x_1_compress) *c, *rust, *rust_safe;
	typeof(lzo_rs_lzo1x_compress_level) *rust_level;
	int level;
};

#define FORMAT(name, header_len, prefix, level)					\
	{ name " at level " #level, header_len, prefix##_1_compress,		\
	  lzo_rs_##prefix##_1_compress, lzo_rs_##prefix##_1_compress_safe,	\
	  lzo_rs_##prefix##_compress_level, level }

static const struct format formats[] = {
	FORMAT("lzo", 0, lzo1x, 1),
	FORMAT("lzo", 0, lzo1x, 2),
	FORMAT("lzo", 0, lzo1x, 3),
	FORMAT("lzo-rle", 2, lzorle1x, 1),
	FORMAT("lzo-rle", 2, lzorle1x, 2),
	FORMAT("lzo-rle", 2, lzorle1x, 3),
};

KUNIT_ARRAY_PARAM_DESC(format, formats, name);

/* Otherwise the suites would compare Rust with Rust. Only Rust refuses buffers that overlap. */
void lib_lzo_is_the_c(struct kunit *test)
{
	static const char advice[] = "unload lzo_rs_live and the stand-ins, and turn LZO_RUST off";
	u8 buffer[lzo1x_worst_compress(3)] = { 0x11 };
	struct sample *s = test->priv;
	size_t len = sizeof(buffer);

	KUNIT_EXPECT_EQ_MSG(test, lzo1x_decompress_safe(buffer, 3, buffer, &len), 0, "%s", advice);
	KUNIT_EXPECT_EQ_MSG(test, lzo1x_1_compress(buffer, 3, buffer, &len, s->work), 0, "%s",
			    advice);
}

static void known_vectors(struct kunit *test)
{
	typeof(lzo1x_decompress_safe) *decoders[] = {
		lzo1x_decompress_safe, lzo_rs_lzo1x_decompress_safe
	};
	const struct vector *vector = test->param_value;

	for (int i = 0; i < ARRAY_SIZE(decoders); i++) {
		u8 *out = dirty_buffer(test, vector->room);
		size_t len = vector->room;
		int code = decoders[i](vector->stream.start, vector->stream.len, out, &len);

		KUNIT_EXPECT_EQ(test, code, vector->code);
		KUNIT_ASSERT_EQ(test, len, vector->data.len);
		KUNIT_EXPECT_MEMEQ(test, out, vector->data.start, len);
	}
}

/* Returns the length of the stream. */
static size_t encode(struct kunit *test, typeof(lzo1x_1_compress) *compress)
{
	struct sample *s = test->priv;
	/* A function that took this for its room would fail. */
	size_t len = 0;

	KUNIT_ASSERT_EQ(test, compress(s->data, s->len, s->stream, &len, s->work), LZO_E_OK);
	KUNIT_ASSERT_LE(test, len, lzo1x_worst_compress(s->len));
	return len;
}

static int encode_into(struct kunit *test, const u8 *data, size_t data_len, size_t *room)
{
	const struct format *format = test->param_value;
	struct sample *s = test->priv;

	return format->rust_level(data, data_len, s->stream, room, s->work, format->level);
}

static size_t encode_at_level(struct kunit *test)
{
	struct sample *s = test->priv;
	size_t len = lzo1x_worst_compress(s->len);

	KUNIT_ASSERT_EQ(test, encode_into(test, s->data, s->len, &len), LZO_E_OK);
	return len;
}

static void expect_restored(struct kunit *test, typeof(lzo1x_decompress_safe) *decompress,
			    size_t stream_len)
{
	struct sample *s = test->priv;
	size_t len = s->len;

	memset(s->restored, 0xa5, len);
	KUNIT_ASSERT_EQ(test, decompress(s->stream, stream_len, s->restored, &len), LZO_E_OK);
	KUNIT_ASSERT_EQ(test, len, s->len);
	KUNIT_ASSERT_EQ(test, memcmp(s->restored, s->data, len), 0);
}

static void each_reads_the_other(struct kunit *test)
{
	const struct format *format = test->param_value;

	for (int i = 0; i < SAMPLE_COUNT; i++) {
		sample_generate(test->priv, i);
		expect_restored(test, lzo1x_decompress_safe, encode(test, format->rust));
		expect_restored(test, lzo1x_decompress_safe, encode_at_level(test));
		expect_restored(test, lzo_rs_lzo1x_decompress_safe, encode(test, format->c));
	}
}

static void damaged_streams_decode_alike(struct kunit *test)
{
	const struct format *format = test->param_value;
	u8 *expected = dirty_buffer(test, SAMPLE_MAX);
	struct sample *s = test->priv;
	int failures = 0;

	for (int i = 0; i < 5 * SAMPLE_COUNT; i++) {
		size_t stream_len, c_len, len;
		int c_code, code;

		sample_generate(s, i);
		stream_len = i % 2 ? encode(test, format->c) : encode_at_level(test);
		s->stream[sample_random(s, stream_len)] = sample_random(s, 256);
		stream_len -= i % 4 ? 0 : sample_random(s, stream_len);
		len = s->len - (i % 3 ? 0 : sample_random(s, s->len));
		c_len = len;

		c_code = lzo1x_decompress_safe(s->stream, stream_len, expected, &c_len);
		code = lzo_rs_lzo1x_decompress_safe(s->stream, stream_len, s->restored, &len);
		KUNIT_ASSERT_EQ(test, code, c_code);
		KUNIT_ASSERT_EQ(test, len, c_len);
		KUNIT_ASSERT_EQ(test, memcmp(s->restored, expected, len), 0);
		failures += code != LZO_E_OK;
	}
	KUNIT_EXPECT_GT(test, failures, SAMPLE_COUNT);
}

static void safe_calls_stay_in_their_room(struct kunit *test)
{
	const size_t size = lzo1x_worst_compress(SAMPLE_MAX);
	struct sample *s = test->priv;

	for (int i = 0; i < SAMPLE_COUNT; i++) {
		size_t needed, rooms[] = { 0, 1, 0, 0 };

		sample_generate(s, i);
		needed = encode_at_level(test);
		rooms[2] = needed - 1;
		rooms[3] = needed;
		for (int j = 0; j < ARRAY_SIZE(rooms); j++) {
			size_t room = rooms[j], len = room;
			int code;

			memset(s->stream, 0xa5, size);
			code = encode_into(test, s->data, s->len, &len);
			KUNIT_ASSERT_EQ(test, code, room < needed ? LZO_E_OUTPUT_OVERRUN : 0);
			KUNIT_ASSERT_NULL(test, memchr_inv(s->stream + room, 0xa5, size - room));
		}
		expect_restored(test, lzo1x_decompress_safe, needed);
	}
}

static void safe_calls_need_what_the_others_write(struct kunit *test)
{
	const struct format *format = test->param_value;
	struct sample *s = test->priv;
	size_t needed, len;

	sample_generate(s, SAMPLE_COUNT + 1);
	needed = encode(test, format->rust);
	len = needed - 1;
	KUNIT_EXPECT_EQ(test, format->rust_safe(s->data, s->len, s->stream, &len, s->work),
			LZO_E_OUTPUT_OVERRUN);
	len = needed;
	KUNIT_EXPECT_EQ(test, format->rust_safe(s->data, s->len, s->stream, &len, s->work), 0);
	expect_restored(test, lzo1x_decompress_safe, len);
}

static void bad_levels_are_refused(struct kunit *test)
{
	static const int levels[] = { INT_MIN, -1, 0, 4, 258, INT_MAX };
	const struct format *format = test->param_value;
	struct sample *s = test->priv;

	for (int i = 0; i < ARRAY_SIZE(levels); i++) {
		size_t len = SZ_4K;
		int code = format->rust_level(s->data, 99, s->stream, &len, s->work, levels[i]);

		KUNIT_EXPECT_EQ(test, code, LZO_E_INVALID_ARGUMENT);
		KUNIT_EXPECT_EQ(test, len, SZ_4K);
		KUNIT_EXPECT_NULL(test, memchr_inv(s->stream, 0xa5, SZ_4K));
	}
}

static void empty_buffers_may_be_null(struct kunit *test)
{
	const struct format *format = test->param_value;
	struct sample *s = test->priv;
	size_t stream_len, len = 0;

	KUNIT_ASSERT_EQ(test, format->rust(NULL, 0, s->stream, &stream_len, s->work), LZO_E_OK);
	KUNIT_EXPECT_EQ(test, stream_len, format->header_len + 3);
	KUNIT_EXPECT_EQ(test, lzo_rs_lzo1x_decompress_safe(s->stream, stream_len, NULL, &len), 0);
	KUNIT_EXPECT_EQ(test, lzo_rs_lzo1x_decompress_safe(NULL, 0, NULL, &len),
			LZO_E_INPUT_OVERRUN);
	KUNIT_EXPECT_EQ(test, format->rust_safe(NULL, 0, NULL, &len, s->work),
			LZO_E_OUTPUT_OVERRUN);
	KUNIT_EXPECT_EQ(test, encode_into(test, NULL, 0, &stream_len), LZO_E_OK);
}

static void nothing_needs_alignment(struct kunit *test)
{
	u8 *work = dirty_buffer(test, LZO1X_1_MEM_COMPRESS + 1);
	struct sample *s = test->priv;

	sample_generate(s, SAMPLE_COUNT);
	s->work = work + 1;
	s->data += 1;
	s->len -= 1;
	s->stream += 3;
	s->restored += 5;
	expect_restored(test, lzo_rs_lzo1x_decompress_safe, encode_at_level(test));
}

static void overlap_is_refused(struct kunit *test)
{
	struct sample *s = test->priv;
	u8 *buffer = memcpy(s->data + 16, "\x16hello" END, 9);
	size_t len = 5;

	KUNIT_EXPECT_EQ(test, lzo_rs_lzo1x_1_compress_safe(buffer, 9, buffer + 8, &len, s->work),
			LZO_E_INVALID_ARGUMENT);
	KUNIT_EXPECT_EQ(test, lzo_rs_lzo1x_decompress_safe(buffer, 9, buffer - 4, &len),
			LZO_E_INVALID_ARGUMENT);
	KUNIT_EXPECT_EQ(test, len, 0);

	/* Buffers that only touch are fine. */
	len = 5;
	KUNIT_EXPECT_EQ(test, lzo_rs_lzo1x_decompress_safe(buffer, 9, buffer - 5, &len), 0);
	KUNIT_EXPECT_EQ(test, lzo_rs_lzo1x_decompress_safe(buffer, 9, buffer + 9, &len), 0);
}

static int scribble(void *page)
{
	struct rnd_state random;

	prandom_seed_state(&random, 2);
	while (!kthread_should_stop()) {
		u32 bits = prandom_u32_state(&random);

		WRITE_ONCE(((u8 *)page)[bits % SZ_4K], bits >> 24 & (bits >> 16 & 7 ? 0 : 0xff));
		cond_resched();
	}
	return 0;
}

/* The bytes are then unspecified, but the stream must be valid and of the right length. */
static void source_may_change(struct kunit *test)
{
	struct sample *s = test->priv;
	u8 *page = dirty_buffer(test, SZ_4K);
	struct task_struct *writer = kthread_run(scribble, page, "lzo_rs_scribble");
	int invalid = 0, changed = 0;

	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, writer);
	for (int i = 0; i < 100000 && changed < 500; i++) {
		size_t stream_len = lzo1x_worst_compress(SZ_4K), len = SZ_4K;

		if (encode_into(test, page, SZ_4K, &stream_len) ||
		    lzo1x_decompress_safe(s->stream, stream_len, s->restored, &len) || len != SZ_4K)
			invalid++;
		changed += !!memcmp(s->restored, page, SZ_4K);
		cond_resched();
	}
	kthread_stop(writer);
	KUNIT_EXPECT_EQ(test, invalid, 0);
	KUNIT_EXPECT_GT(test, changed, 0);
}

/* The result is then unspecified, but must stay within the destination. */
static void stream_may_change(struct kunit *test)
{
	struct sample *s = test->priv;
	u8 *stream = dirty_buffer(test, SZ_8K);
	struct task_struct *writer;
	int outside = 0, changed = 0;
	size_t stream_len;

	sample_generate(s, SAMPLE_COUNT + 1);
	KUNIT_ASSERT_EQ(test, lzorle1x_1_compress(s->data, s->len, s->stream, &stream_len, s->work),
			LZO_E_OK);
	writer = kthread_run(scribble, stream, "lzo_rs_scribble");
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, writer);
	for (int i = 0; i < 100000 && changed < 500; i++) {
		size_t len = s->len;

		memcpy(stream, s->stream, stream_len);
		changed += !!lzo_rs_lzo1x_decompress_safe(stream, stream_len, s->restored, &len);
		outside += len > s->len || memchr_inv(s->restored + s->len, 0xa5, SZ_256);
		cond_resched();
	}
	kthread_stop(writer);
	KUNIT_EXPECT_EQ(test, outside, 0);
	KUNIT_EXPECT_GT(test, changed, 0);
}

/* The bytes are then unspecified, but the result is the same, and stays within its room. */
static void destination_may_change(struct kunit *test)
{
	const struct format *format = test->param_value;
	struct sample *s = test->priv;
	/* It has no slack, so that KASAN sees any byte beyond it. */
	u8 *page = kunit_kmalloc(test, SZ_4K, GFP_KERNEL);
	struct task_struct *writer;
	int wrong = 0, changed = 0;
	size_t stream_len;

	KUNIT_ASSERT_NOT_NULL(test, page);
	sample_generate(s, SAMPLE_COUNT + 1);
	s->len = min_t(size_t, s->len, SZ_4K);
	stream_len = encode_at_level(test);
	KUNIT_ASSERT_LT(test, stream_len, SZ_4K);
	writer = kthread_run(scribble, page, "lzo_rs_scribble");
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, writer);
	for (int i = 0; i < 100000 && changed < 500; i++) {
		u8 *stream = page + SZ_4K - stream_len, *data = page + SZ_4K - s->len;
		size_t len = stream_len;

		wrong += format->rust_level(s->data, s->len, stream, &len, s->work, format->level) ||
			 len != stream_len;
		changed += !!memcmp(stream, s->stream, stream_len);
		len = s->len;
		wrong += lzo_rs_lzo1x_decompress_safe(s->stream, stream_len, data, &len) ||
			 len != s->len;
		changed += !!memcmp(data, s->data, s->len);
		cond_resched();
	}
	kthread_stop(writer);
	KUNIT_EXPECT_EQ(test, wrong, 0);
	KUNIT_EXPECT_GT(test, changed, 0);
}

static struct kunit_case function_cases[] = {
	KUNIT_CASE(lib_lzo_is_the_c),
	KUNIT_CASE_PARAM(known_vectors, vector_gen_params),
	KUNIT_CASE_PARAM(each_reads_the_other, format_gen_params),
	KUNIT_CASE_PARAM(damaged_streams_decode_alike, format_gen_params),
	KUNIT_CASE_PARAM(safe_calls_stay_in_their_room, format_gen_params),
	KUNIT_CASE_PARAM(safe_calls_need_what_the_others_write, format_gen_params),
	KUNIT_CASE_PARAM(bad_levels_are_refused, format_gen_params),
	KUNIT_CASE_PARAM(empty_buffers_may_be_null, format_gen_params),
	KUNIT_CASE_PARAM(nothing_needs_alignment, format_gen_params),
	KUNIT_CASE(overlap_is_refused),
	KUNIT_CASE_PARAM(source_may_change, format_gen_params),
	KUNIT_CASE(stream_may_change),
	KUNIT_CASE_PARAM(destination_may_change, format_gen_params),
	{}
};

static struct kunit_suite function_suite = {
	.name = "lzo_rs_functions",
	.init = sample_init,
	.test_cases = function_cases,
};

kunit_test_suite(function_suite);
