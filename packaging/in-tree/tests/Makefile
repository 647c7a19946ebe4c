# SPDX-License-Identifier: GPL-2.0

obj-$(CONFIG_LZO_KUNIT_TEST) += lzo_kunit.o
