// SPDX-License-Identifier: GPL-2.0
/* KUnit tests through the crypto API, against the in-tree algorithms. */

#include <crypto/acompress.h>
#include <linux/scatterlist.h>

#include "samples.h"

enum direction { COMPRESS, DECOMPRESS };

/* One algorithm through one type of the API. */
struct algorithm {
	const char *description;
	const char *name;
	const char *rust_driver;
	const char *c_driver;
	int (*run)(struct kunit *test, const char *name, const char *driver,
		   enum direction direction, const u8 *src, unsigned int src_len,
		   u8 *dst, unsigned int *dst_len);
};

static int run_acomp(struct kunit *test, const char *name, const char *driver,
		     enum direction direction, const u8 *src, unsigned int src_len,
		     u8 *dst, unsigned int *dst_len)
{
	struct crypto_acomp *tfm = crypto_alloc_acomp(name, 0, 0);
	struct scatterlist from, to;
	DECLARE_CRYPTO_WAIT(wait);
	struct acomp_req *req;
	int err = -ENOMEM;

	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, tfm);
	KUNIT_EXPECT_STREQ(test, crypto_tfm_alg_driver_name(crypto_acomp_tfm(tfm)), driver);
	req = acomp_request_alloc(tfm);
	if (req) {
		sg_init_one(&from, src, src_len);
		sg_init_one(&to, dst, *dst_len);
		acomp_request_set_params(req, &from, &to, src_len, *dst_len);
		acomp_request_set_callback(req, 0, crypto_req_done, &wait);
		err = crypto_wait_req(direction == COMPRESS ? crypto_acomp_compress(req) :
				      crypto_acomp_decompress(req), &wait);
		*dst_len = req->dlen;
		acomp_request_free(req);
	}
	crypto_free_acomp(tfm);
	return err;
}

#ifdef CRYPTO_ALG_TYPE_COMPRESS
static int run_legacy(struct kunit *test, const char *name, const char *driver,
		      enum direction direction, const u8 *src, unsigned int src_len,
		      u8 *dst, unsigned int *dst_len)
{
	struct crypto_comp *tfm = crypto_alloc_comp(name, 0, 0);
	int err;

	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, tfm);
	KUNIT_EXPECT_STREQ(test, crypto_tfm_alg_driver_name(crypto_comp_tfm(tfm)), driver);
	if (direction == COMPRESS)
		err = crypto_comp_compress(tfm, src, src_len, dst, dst_len);
	else
		err = crypto_comp_decompress(tfm, src, src_len, dst, dst_len);
	crypto_free_comp(tfm);
	return err;
}
#endif

static const struct algorithm algorithms[] = {
	{ "acomp lzo", "lzo", "lzo-rs-scomp", "lzo-scomp", run_acomp },
	{ "acomp lzo-rle", "lzo-rle", "lzo-rle-rs-scomp", "lzo-rle-scomp", run_acomp },
#ifdef CRYPTO_ALG_TYPE_COMPRESS
	{ "legacy lzo", "lzo", "lzo-rs", "lzo-generic", run_legacy },
	{ "legacy lzo-rle", "lzo-rle", "lzo-rle-rs", "lzo-rle-generic", run_legacy },
#endif
};

KUNIT_ARRAY_PARAM_DESC(algorithm, algorithms, description);

enum implementation { C, RUST };

/* Rust is asked for by the algorithm's plain name, so its priority must win. */
static int run(struct kunit *test, enum implementation implementation, enum direction direction,
	       unsigned int src_len, unsigned int *dst_len)
{
	const struct algorithm *alg = test->param_value;
	const char *driver = implementation == RUST ? alg->rust_driver : alg->c_driver;
	const char *name = implementation == RUST ? alg->name : driver;
	struct sample *s = test->priv;

	if (direction == COMPRESS)
		return alg->run(test, name, driver, direction, s->data, src_len, s->stream, dst_len);
	return alg->run(test, name, driver, direction, s->stream, src_len, s->restored, dst_len);
}

static unsigned int encode(struct kunit *test, enum implementation writer)
{
	struct sample *s = test->priv;
	unsigned int len = lzo1x_worst_compress(s->len);

	KUNIT_ASSERT_EQ(test, run(test, writer, COMPRESS, s->len, &len), 0);
	return len;
}

static void round_trip(struct kunit *test, enum implementation writer, enum implementation reader)
{
	unsigned int stream_len = encode(test, writer), len = SAMPLE_MAX;
	struct sample *s = test->priv;

	memset(s->restored, 0xa5, s->len);
	KUNIT_ASSERT_EQ(test, run(test, reader, DECOMPRESS, stream_len, &len), 0);
	KUNIT_ASSERT_EQ(test, len, s->len);
	KUNIT_ASSERT_EQ(test, memcmp(s->restored, s->data, len), 0);
}

static void round_trips(struct kunit *test)
{
	for (int i = 0; i < SAMPLE_COUNT / 3; i++) {
		sample_generate(test->priv, i);
		round_trip(test, RUST, RUST);
		round_trip(test, RUST, C);
		round_trip(test, C, RUST);
	}
}

static void name_selects_the_format(struct kunit *test)
{
	const struct algorithm *alg = test->param_value;
	struct sample *s = test->priv;

	sample_generate(s, SAMPLE_COUNT);
	encode(test, RUST);
	KUNIT_EXPECT_EQ(test, !memcmp(s->stream, "\x11\x01", 2), !strcmp(alg->name, "lzo-rle"));
}

static void level_is_that_of_the_functions(struct kunit *test)
{
	const struct algorithm *alg = test->param_value;
	typeof(lzo1x_1_compress) *function =
		strcmp(alg->name, "lzo") ? lzo_rs_lzorle1x_1_compress : lzo_rs_lzo1x_1_compress;
	struct sample *s = test->priv;
	size_t len;

	sample_generate(s, SAMPLE_COUNT + 1);
	KUNIT_ASSERT_EQ(test, function(s->data, s->len, s->restored, &len, s->work), LZO_E_OK);
	KUNIT_ASSERT_EQ(test, encode(test, RUST), len);
	KUNIT_EXPECT_EQ(test, memcmp(s->stream, s->restored, len), 0);
}

static void expect_same_error(struct kunit *test, enum direction direction, unsigned int src_len,
			      unsigned int room)
{
	unsigned int c_len = room, len = room;
	int c_err = run(test, C, direction, src_len, &c_len);

	KUNIT_EXPECT_LT(test, c_err, 0);
	KUNIT_EXPECT_EQ(test, run(test, RUST, direction, src_len, &len), c_err);
	KUNIT_EXPECT_EQ(test, len, c_len);
}

static void errors_are_the_same(struct kunit *test)
{
	struct sample *s = test->priv;
	unsigned int stream_len;

	sample_generate(s, SAMPLE_COUNT + 1);
	stream_len = encode(test, RUST);
	expect_same_error(test, DECOMPRESS, stream_len - 1, s->len);
	expect_same_error(test, DECOMPRESS, stream_len + 1, s->len);
	expect_same_error(test, DECOMPRESS, stream_len, s->len - 1);
}

static void encoding_keeps_to_its_room(struct kunit *test)
{
	struct sample *s = test->priv;
	unsigned int room, len;

	sample_generate(s, SAMPLE_COUNT + 1);
	room = encode(test, RUST) / 2;
	len = room;
	KUNIT_EXPECT_EQ(test, run(test, RUST, COMPRESS, s->len, &len), -EINVAL);
	/* Without them, the in-tree algorithms take no notice of the room. */
#ifndef KERNEL_LACKS_SAFE_ENCODERS
	expect_same_error(test, COMPRESS, s->len, room);
#endif
}

static struct kunit_case crypto_cases[] = {
	KUNIT_CASE(lib_lzo_is_the_c),
	KUNIT_CASE_PARAM(round_trips, algorithm_gen_params),
	KUNIT_CASE_PARAM(name_selects_the_format, algorithm_gen_params),
	KUNIT_CASE_PARAM(level_is_that_of_the_functions, algorithm_gen_params),
	KUNIT_CASE_PARAM(errors_are_the_same, algorithm_gen_params),
	KUNIT_CASE_PARAM(encoding_keeps_to_its_room, algorithm_gen_params),
	{}
};

static struct kunit_suite crypto_suite = {
	.name = "lzo_rs_crypto",
	.init = sample_init,
	.test_cases = crypto_cases,
};

kunit_test_suite(crypto_suite);
