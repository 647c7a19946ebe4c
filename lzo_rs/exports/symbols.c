// SPDX-License-Identifier: GPL-2.0
/* Rust has no EXPORT_SYMBOL(), so its exports are made here. */

#include <linux/export.h>

#include "../lzo_rs.h"

EXPORT_SYMBOL_GPL(lzo_rs_lzo1x_decompress_safe);
EXPORT_SYMBOL_GPL(lzo_rs_lzo1x_1_compress);
EXPORT_SYMBOL_GPL(lzo_rs_lzo1x_1_compress_safe);
EXPORT_SYMBOL_GPL(lzo_rs_lzorle1x_1_compress);
EXPORT_SYMBOL_GPL(lzo_rs_lzorle1x_1_compress_safe);
EXPORT_SYMBOL_GPL(lzo_rs_lzo1x_compress_level);
EXPORT_SYMBOL_GPL(lzo_rs_lzorle1x_compress_level);
