// SPDX-License-Identifier: GPL-2.0
/* For test guests only: takes the name of one of our drivers, for an algorithm that nobody uses. */

#include <crypto/internal/scompress.h>
#include <linux/module.h>

static struct scomp_alg squatter = {
	.base = {
		.cra_name = "squatter",
		.cra_driver_name = "lzo-rle-rs-scomp",
		.cra_module = THIS_MODULE,
	},
};

static int __init squatter_init(void)
{
	return crypto_register_scomp(&squatter);
}
module_init(squatter_init);

MODULE_DESCRIPTION("Makes a registration fail");
MODULE_LICENSE("GPL");
