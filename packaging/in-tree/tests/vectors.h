/* SPDX-License-Identifier: GPL-2.0 */
/* Streams that are written from Documentation/staging/lzo.rst, and what they decode to. */
#ifndef _LZO_VECTORS_H
#define _LZO_VECTORS_H

#include <kunit/test.h>
#include <linux/lzo.h>

#define BYTES(string)	{ (const u8 *)(string), sizeof(string) - 1 }
#define END		"\x11\0\0"
#define RLE_HEADER	"\x11\x01"

struct bytes {
	const u8 *start;
	size_t len;
};

/* A whole stream, with the result of decoding it into @room bytes. */
struct vector {
	const char *name;
	struct bytes stream;
	size_t room;
	int code;
	struct bytes data;
};

static const struct vector vectors[] = {
	{ "empty", BYTES(END), 0, LZO_E_OK, BYTES("") },
	{ "first literals", BYTES("\x16hello" END), 5, LZO_E_OK, BYTES("hello") },
	{ "literal run", BYTES("\x01wxyz" END), 4, LZO_E_OK, BYTES("wxyz") },
	{ "literal run with a length byte", BYTES("\0\x01ghijklmnopqrstuvwxy" END), 19, LZO_E_OK,
	  BYTES("ghijklmnopqrstuvwxy") },
	{ "two-byte match", BYTES("\x13xy\x04\0" END), 4, LZO_E_OK, BYTES("xyxy") },
	{ "near match", BYTES("\x13xy\x85\0!" END), 8, LZO_E_OK, BYTES("xyxyxyx!") },
	{ "mid match", BYTES("\x12x\x28\0\0" END), 11, LZO_E_OK, BYTES("xxxxxxxxxxx") },
	{ "zero run", BYTES(RLE_HEADER "\x12x\x19\xfd\xff\0y" END), 7, LZO_E_OK,
	  BYTES("x\0\0\0\0\0y") },
	{ "zero run in version 0", BYTES("\x12x\x19\xfd\xff\0y" END), 7,
	  LZO_E_LOOKBEHIND_OVERRUN, BYTES("x") },
	{ "no input", BYTES(""), 5, LZO_E_INPUT_OVERRUN, BYTES("") },
	{ "cut end marker", BYTES("\x16hello\x11\0"), 5, LZO_E_INPUT_OVERRUN, BYTES("") },
	{ "no room for literals", BYTES("\x16hello" END), 4, LZO_E_OUTPUT_OVERRUN, BYTES("") },
	{ "no room for a match", BYTES("\x12x\x28\0\0" END), 10, LZO_E_OUTPUT_OVERRUN, BYTES("x") },
	{ "match before the start", BYTES("\x12x\x84\0" END), 9, LZO_E_LOOKBEHIND_OVERRUN,
	  BYTES("x") },
	{ "bytes after the end", BYTES("\x12x" END "!"), 1, LZO_E_INPUT_NOT_CONSUMED, BYTES("x") },
	{ "long end marker", BYTES("\x12x\x12\0\0"), 1, LZO_E_ERROR, BYTES("x") },
};

KUNIT_ARRAY_PARAM_DESC(vector, vectors, name);

#endif
