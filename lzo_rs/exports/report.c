// SPDX-License-Identifier: GPL-2.0
/* Counts and logs a stream that did not decode. Rust has no rate-limited printing on Linux 6.12. */

#define pr_fmt(fmt) "lzo_rs: " fmt

#include <linux/printk.h>
#include <linux/ratelimit.h>

#include "../lzo_rs.h"

/* It gets neither buffer, so it cannot log anyone's data. It may be called in any context. */
void __cold lzo_rs_report_bad_stream(const u8 *cause, size_t cause_len, int err, size_t offset,
				     size_t src_len, size_t written, size_t room)
{
	lzo_rs_count_bad_stream();
	pr_err_ratelimited("bad stream at byte %zu of %zu: %.*s (error %d, after %zu of at most %zu decoded bytes)\n",
			   offset, src_len, (int)cause_len, cause, err, written, room);
}
