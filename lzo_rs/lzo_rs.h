/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The functions of <linux/lzo.h> as the Rust codec provides them. Unlike the C,
 * they return LZO_E_INVALID_ARGUMENT if the source overlaps the destination.
 * The _safe encoders exist even on a kernel that lacks its own.
 */
#ifndef _LZO_RS_H
#define _LZO_RS_H

#include <linux/build_bug.h>
#include <linux/types.h>
#include <linux/lzo.h>

typeof(lzo1x_decompress_safe) lzo_rs_lzo1x_decompress_safe;
typeof(lzo1x_1_compress) lzo_rs_lzo1x_1_compress;
typeof(lzo1x_1_compress) lzo_rs_lzo1x_1_compress_safe;
typeof(lzorle1x_1_compress) lzo_rs_lzorle1x_1_compress;
typeof(lzorle1x_1_compress) lzo_rs_lzorle1x_1_compress_safe;

/*
 * As the _safe functions, at @level 1 (fast), 2 (default) or 3 (dense). Any
 * other gives LZO_E_INVALID_ARGUMENT.
 */
int lzo_rs_lzo1x_compress_level(const unsigned char *src, size_t src_len, unsigned char *dst,
				size_t *dst_len, void *wrkmem, int level);
int lzo_rs_lzorle1x_compress_level(const unsigned char *src, size_t src_len, unsigned char *dst,
				   size_t *dst_len, void *wrkmem, int level);

/* The module's own C. Not exported. */
extern int lzo_rs_lzo_level, lzo_rs_lzo_rle_level;
extern bool lzo_rs_crypto_drivers;
void lzo_rs_report_bad_stream(const u8 *cause, size_t cause_len, int err, size_t offset,
			      size_t src_len, size_t written, size_t room);
void lzo_rs_start_counting(void);
void lzo_rs_count_call(bool decoded, size_t bytes);
void lzo_rs_count_bad_stream(void);

/* On x86-64 only. Not exported. */
extern bool lzo_rs_has_avx2;
void lzo_rs_detect_avx2(void);
bool lzo_rs_begin_avx2(void);
void lzo_rs_end_avx2(void);

/* What the standalone module's C uses of the Rust. Not exported. */
bool lzo_rs_knows_answers(void *wrkmem);

/* The sizes of callers' buffers. exports/compress.rs holds the codec to the same numbers. */
static_assert(LZO1X_1_MEM_COMPRESS == 16384);
static_assert(lzo1x_worst_compress(0) == 69);
static_assert(lzo1x_worst_compress(4096) == 4096 + 4096 / 16 + 69);

#endif
