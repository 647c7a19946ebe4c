// SPDX-License-Identifier: GPL-2.0
/* Counts and logs a stream that did not decode. Rust has no rate-limited printing on Linux 6.12. */

#define pr_fmt(fmt) "lzo_rs: " fmt

#include <linux/printk.h>
#include <linux/ratelimit.h>

#include "../lzo_rs.h"

static const char *cause(int err)
{
	switch (err) {
	case LZO_E_INPUT_OVERRUN:
		return "the stream stops before its end marker";
	case LZO_E_OUTPUT_OVERRUN:
		return "the decoded data does not fit in the destination";
	case LZO_E_LOOKBEHIND_OVERRUN:
		return "a match starts before the decoded data does";
	case LZO_E_INPUT_NOT_CONSUMED:
		return "bytes follow the end marker";
	default:
		return "the end marker or a length is malformed";
	}
}

/* It is given no pointer, so it cannot log anyone's data. It may be called in any context. */
void __cold lzo_rs_report_bad_stream(int err, size_t offset, size_t src_len, size_t written,
				     size_t room)
{
	lzo_rs_count_bad_stream();
	pr_err_ratelimited("bad stream at byte %zu of %zu: %s (error %d, after %zu of at most %zu decoded bytes)\n",
			   offset, src_len, cause(err), err, written, room);
}
