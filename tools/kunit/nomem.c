// SPDX-License-Identifier: GPL-2.0
/* KUnit tests to load while fault injection fails every allocation by lzo_rs. */

#include <crypto/acompress.h>
#include <kunit/test.h>
#include <linux/module.h>

static void acomp_gets_an_error(struct kunit *test)
{
	struct crypto_acomp *tfm = crypto_alloc_acomp("lzo-rs-scomp", 0, 0);
	struct acomp_req *req;

	/* Linux 6.12 makes a context for each request, and later ones with the transform. */
	if (IS_ERR(tfm)) {
		KUNIT_EXPECT_EQ(test, PTR_ERR(tfm), -ENOMEM);
		return;
	}
	req = acomp_request_alloc(tfm);
	KUNIT_EXPECT_NULL(test, req);
	if (req)
		acomp_request_free(req);
	crypto_free_acomp(tfm);
}

#ifdef CRYPTO_ALG_TYPE_COMPRESS
static void legacy_gets_an_error(struct kunit *test)
{
	struct crypto_comp *tfm = crypto_alloc_comp("lzo-rs", 0, 0);

	KUNIT_EXPECT_EQ(test, PTR_ERR_OR_ZERO(tfm), -ENOMEM);
	if (!IS_ERR(tfm))
		crypto_free_comp(tfm);
}
#endif

static struct kunit_case nomem_cases[] = {
	KUNIT_CASE(acomp_gets_an_error),
#ifdef CRYPTO_ALG_TYPE_COMPRESS
	KUNIT_CASE(legacy_gets_an_error),
#endif
	{}
};

static struct kunit_suite nomem_suite = {
	.name = "lzo_rs_nomem",
	.test_cases = nomem_cases,
};

kunit_test_suite(nomem_suite);

MODULE_DESCRIPTION("KUnit tests for the Rust LZO codec without memory");
MODULE_LICENSE("GPL");
