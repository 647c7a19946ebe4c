// SPDX-License-Identifier: GPL-2.0
/*
 * Registers lzo and lzo-rle with the crypto API, as lzo_rs.rs does where the
 * kernel has Rust. Kbuild.module finds out which shape that API has.
 */

#define pr_fmt(fmt) "lzo_rs: " fmt

#include <crypto/internal/scompress.h>
#include <linux/fips.h>
#include <linux/mm.h>
#include <linux/module.h>
#include <linux/slab.h>
#include <linux/workqueue.h>

#include "../lzo_rs.h"

/* The in-tree algorithms have priority 0. */
#define PRIORITY 100

#define ALGORITHM(name, suffix)			\
	.cra_name = name,			\
	.cra_driver_name = name suffix,		\
	.cra_priority = PRIORITY,		\
	.cra_module = THIS_MODULE

static void *alloc_context(void)
{
	return kvmalloc(LZO1X_1_MEM_COMPRESS, GFP_KERNEL) ?: ERR_PTR(-ENOMEM);
}

static void free_context(void *context)
{
	kvfree(context);
}

/* Like the in-tree algorithms, these report every failure as EINVAL. */
static int report(int err, size_t len, unsigned int *dst_len)
{
	if (err != LZO_E_OK)
		return -EINVAL;
	*dst_len = len;
	return 0;
}

static int compress_lzo(struct crypto_scomp *tfm, const u8 *src, unsigned int src_len,
			u8 *dst, unsigned int *dst_len, void *context)
{
	size_t len = *dst_len;
	int err = lzo_rs_lzo1x_1_compress_safe(src, src_len, dst, &len, context);

	return report(err, len, dst_len);
}

static int compress_lzo_rle(struct crypto_scomp *tfm, const u8 *src, unsigned int src_len,
			    u8 *dst, unsigned int *dst_len, void *context)
{
	size_t len = *dst_len;
	int err = lzo_rs_lzorle1x_1_compress_safe(src, src_len, dst, &len, context);

	return report(err, len, dst_len);
}

static int decompress_either(struct crypto_scomp *tfm, const u8 *src, unsigned int src_len,
			     u8 *dst, unsigned int *dst_len, void *context)
{
	size_t len = *dst_len;
	int err = lzo_rs_lzo1x_decompress_safe(src, src_len, dst, &len);

	return report(err, len, dst_len);
}

#if defined(SCOMP_CONTEXT_TAKES_TFM)
static void *alloc_tfm_context(struct crypto_scomp *tfm)
{
	return alloc_context();
}

static void free_tfm_context(struct crypto_scomp *tfm, void *context)
{
	free_context(context);
}

#define CONTEXT_CALLBACKS .alloc_ctx = alloc_tfm_context, .free_ctx = free_tfm_context
#elif defined(SCOMP_CONTEXT_IN_STREAMS)
#define CONTEXT_CALLBACKS .streams = { .alloc_ctx = alloc_context, .free_ctx = free_context }
#else
#define CONTEXT_CALLBACKS .alloc_ctx = alloc_context, .free_ctx = free_context
#endif

#define SCOMP(name, compress_function) {		\
	CONTEXT_CALLBACKS,				\
	.compress = compress_function,			\
	.decompress = decompress_either,		\
	.base = { ALGORITHM(name, "-rs-scomp") },	\
}

static struct scomp_alg scomps[] = { SCOMP("lzo", compress_lzo), SCOMP("lzo-rle", compress_lzo_rle) };

#ifdef CRYPTO_ALG_TYPE_COMPRESS
/* The older type, which UBIFS uses, and zram before Linux 6.12. Each transform owns one context. */
static void **context_of(struct crypto_tfm *tfm)
{
	return crypto_tfm_ctx(tfm);
}

static int legacy_init(struct crypto_tfm *tfm)
{
	*context_of(tfm) = alloc_context();
	return PTR_ERR_OR_ZERO(*context_of(tfm));
}

static void legacy_exit(struct crypto_tfm *tfm)
{
	free_context(*context_of(tfm));
}

static int legacy_lzo(struct crypto_tfm *tfm, const u8 *src, unsigned int src_len,
		      u8 *dst, unsigned int *dst_len)
{
	return compress_lzo(NULL, src, src_len, dst, dst_len, *context_of(tfm));
}

static int legacy_lzo_rle(struct crypto_tfm *tfm, const u8 *src, unsigned int src_len,
			  u8 *dst, unsigned int *dst_len)
{
	return compress_lzo_rle(NULL, src, src_len, dst, dst_len, *context_of(tfm));
}

static int legacy_decompress(struct crypto_tfm *tfm, const u8 *src, unsigned int src_len,
			     u8 *dst, unsigned int *dst_len)
{
	return decompress_either(NULL, src, src_len, dst, dst_len, NULL);
}

#define LEGACY(name, compress_function) {				\
	ALGORITHM(name, "-rs"),						\
	.cra_flags = CRYPTO_ALG_TYPE_COMPRESS,				\
	.cra_ctxsize = sizeof(void *),					\
	.cra_init = legacy_init,					\
	.cra_exit = legacy_exit,					\
	.cra_u.compress = {						\
		.coa_compress = compress_function,			\
		.coa_decompress = legacy_decompress,			\
	},								\
}

static struct crypto_alg legacies[] = { LEGACY("lzo", legacy_lzo), LEGACY("lzo-rle", legacy_lzo_rle) };
#endif

static struct driver {
	struct crypto_alg *alg;
	/* NULL for the older type. */
	struct scomp_alg *scomp;
	bool registered;
} drivers[] = {
	{ .alg = &scomps[0].base, .scomp = &scomps[0] },
	{ .alg = &scomps[1].base, .scomp = &scomps[1] },
#ifdef CRYPTO_ALG_TYPE_COMPRESS
	{ .alg = &legacies[0] },
	{ .alg = &legacies[1] },
#endif
};

/* Registers it, or logs why it is not on offer. */
static void add_driver(struct driver *driver)
{
	struct crypto_alg *alg = driver->alg;
	const char *name = alg->cra_driver_name;
	int err;

	/* The crypto core would panic. */
	if (fips_enabled && !module_sig_ok(THIS_MODULE)) {
		pr_err("%s is not on offer: fips=1 needs a signed module\n", name);
		return;
	}
	err = driver->scomp ? crypto_register_scomp(driver->scomp) : crypto_register_alg(alg);
	if (err) {
		pr_err("%s is not on offer: error %d\n", name, err);
		return;
	}
	/* The self-test may still hold one that did not pass, so that one stays too. */
	driver->registered = true;
	/* The self-test runs in a thread of its own. This lookup waits for its verdict. */
	if (!crypto_has_alg(name, alg->cra_flags & CRYPTO_ALG_TYPE_MASK, CRYPTO_ALG_TYPE_MASK)) {
		pr_err("%s is not on offer: it did not pass the self-test\n", name);
		/* The crypto core loads no module for a name that a failed driver has. */
		request_module_nowait("crypto-%s", alg->cra_name);
	}
}

static void add_drivers(struct work_struct *work)
{
	struct driver *driver;

	for (driver = drivers; driver < drivers + ARRAY_SIZE(drivers); driver++)
		add_driver(driver);
}

static DECLARE_WORK(registration, add_drivers);

static int __init lzo_rs_init(void)
{
	void *work = alloc_context();
	bool sound;

	if (IS_ERR(work))
		return PTR_ERR(work);
	sound = lzo_rs_knows_answers(work);
	free_context(work);
	if (!sound) {
		pr_err("the codec gives wrong answers, so it must not serve\n");
		return -EIO;
	}
	lzo_rs_start_counting();
	if (IS_ENABLED(CONFIG_X86_64))
		lzo_rs_detect_avx2();
	if (!lzo_rs_crypto_drivers)
		return 0;
	/*
	 * If the task that registers an algorithm is killed, the crypto core may never
	 * start its self-test, and then holds it for good. No signal reaches a worker.
	 */
	queue_work(system_long_wq, &registration);
	flush_work(&registration);
	return 0;
}

/* Every user holds a reference to this module, so none is left. */
static void __exit lzo_rs_exit(void)
{
	struct driver *driver;

	for (driver = drivers; driver < drivers + ARRAY_SIZE(drivers); driver++) {
		if (driver->registered && driver->scomp)
			crypto_unregister_scomp(driver->scomp);
		else if (driver->registered)
			crypto_unregister_alg(driver->alg);
	}
}

module_init(lzo_rs_init);
module_exit(lzo_rs_exit);

MODULE_DESCRIPTION("LZO1X and lzo-rle compression in Rust, standalone build");
MODULE_LICENSE("GPL");
