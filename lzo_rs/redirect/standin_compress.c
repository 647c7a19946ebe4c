// SPDX-License-Identifier: GPL-2.0
/*
 * Gives the Rust encoders the in-tree names. The parameters are named as in
 * lib/lzo, because gendwarfksyms hashes their names into a symbol's CRC.
 */

#include <linux/module.h>

#include "../lzo_rs.h"

int lzo1x_1_compress(const unsigned char *in, size_t in_len,
		     unsigned char *out, size_t *out_len, void *wrkmem)
{
	return lzo_rs_lzo1x_1_compress(in, in_len, out, out_len, wrkmem);
}
EXPORT_SYMBOL_GPL(lzo1x_1_compress);

int lzorle1x_1_compress(const unsigned char *in, size_t in_len,
			unsigned char *out, size_t *out_len, void *wrkmem)
{
	return lzo_rs_lzorle1x_1_compress(in, in_len, out, out_len, wrkmem);
}
EXPORT_SYMBOL_GPL(lzorle1x_1_compress);

#ifndef KERNEL_LACKS_SAFE_ENCODERS
int lzo1x_1_compress_safe(const unsigned char *in, size_t in_len,
			  unsigned char *out, size_t *out_len, void *wrkmem)
{
	return lzo_rs_lzo1x_1_compress_safe(in, in_len, out, out_len, wrkmem);
}
EXPORT_SYMBOL_GPL(lzo1x_1_compress_safe);

int lzorle1x_1_compress_safe(const unsigned char *in, size_t in_len,
			     unsigned char *out, size_t *out_len, void *wrkmem)
{
	return lzo_rs_lzorle1x_1_compress_safe(in, in_len, out, out_len, wrkmem);
}
EXPORT_SYMBOL_GPL(lzorle1x_1_compress_safe);
#endif

MODULE_DESCRIPTION("LZO1X compressor, forwarded to the Rust codec");
MODULE_LICENSE("GPL");
#ifdef MODULE
MODULE_VERSION(LZO_RS_VERSION);
#endif
