// SPDX-License-Identifier: GPL-2.0
/*
 * Gives the Rust decoder the in-tree name. The parameters are named as in
 * lib/lzo, because gendwarfksyms hashes their names into a symbol's CRC.
 */

#include <linux/module.h>

#include "../lzo_rs.h"

int lzo1x_decompress_safe(const unsigned char *in, size_t in_len,
			  unsigned char *out, size_t *out_len)
{
	return lzo_rs_lzo1x_decompress_safe(in, in_len, out, out_len);
}
EXPORT_SYMBOL_GPL(lzo1x_decompress_safe);

MODULE_DESCRIPTION("LZO1X decompressor, forwarded to the Rust codec");
MODULE_LICENSE("GPL");
#ifdef MODULE
MODULE_VERSION(LZO_RS_VERSION);
#endif
