// SPDX-License-Identifier: GPL-2.0
/* Times Rust against lib/lzo on the machine that loads it, or else the redirection to Rust. */

#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/fs.h>
#include <linux/math64.h>
#include <linux/module.h>
#include <linux/sched.h>
#include <linux/sizes.h>
#include <linux/string.h>
#include <linux/timekeeping.h>
#include <linux/vmalloc.h>

#include "lzo_rs.h"

#define MAX_PAGES	(SZ_4M / PAGE_SIZE)
#define STREAM_ROOM	lzo1x_worst_compress(PAGE_SIZE)
/* Few enough that most slices see no interrupt in at least one round. */
#define SLICE_PAGES	8
#define ROUNDS		5
/* A time of fewer steps of the clock than this is too rough to compare. */
#define MIN_TICKS	20

/* Enough calls on an empty stream to take about as long as a page. */
#define EMPTY_CALLS	64

#define RATIO_SIZE	16
#define ratio(a, b)	format_ratio((char [RATIO_SIZE]) {}, a, b)

static char *file = "/bin/sh";
module_param(file, charp, 0);
MODULE_PARM_DESC(file, "The data to compress, of which the first 4 MiB count");

struct format {
	const char *name;
	typeof(lzo1x_1_compress) *c, *rust;
	typeof(lzo_rs_lzo1x_compress_level) *rust_level;
};

static const struct format formats[] = {
	{ "lzo", lzo1x_1_compress, lzo_rs_lzo1x_1_compress, lzo_rs_lzo1x_compress_level },
	{ "lzo-rle", lzorle1x_1_compress, lzo_rs_lzorle1x_1_compress,
	  lzo_rs_lzorle1x_compress_level },
};

struct bench {
	u8 data[MAX_PAGES][PAGE_SIZE];
	u8 restored[SLICE_PAGES][PAGE_SIZE];
	u8 work[LZO1X_1_MEM_COMPRESS];
	u8 streams[MAX_PAGES][STREAM_ROOM];
	size_t stream_lens[MAX_PAGES];
	u64 best[MAX_PAGES / SLICE_PAGES];
	unsigned int pages;
	const struct format *format;
	/* 0 stands for lib/lzo. */
	int level;
	bool failed;
	u64 tick;
};

static const char *format_ratio(char *text, u64 dividend, u64 divisor)
{
	unsigned int hundredths = DIV64_U64_ROUND_CLOSEST(100 * dividend, divisor ?: 1);

	snprintf(text, RATIO_SIZE, "%u.%02u", hundredths / 100, hundredths % 100);
	return text;
}

static void encode(struct bench *b, unsigned int page)
{
	const u8 *data = b->data[page];
	size_t *len = &b->stream_lens[page];
	u8 *stream = b->streams[page];
	int err;

	*len = STREAM_ROOM;
	if (b->level)
		err = b->format->rust_level(data, PAGE_SIZE, stream, len, b->work, b->level);
	else
		err = b->format->c(data, PAGE_SIZE, stream, len, b->work);
	b->failed |= err != LZO_E_OK;
}

static void decode(struct bench *b, unsigned int page)
{
	size_t len = PAGE_SIZE;
	int err = (b->level ? lzo_rs_lzo1x_decompress_safe : lzo1x_decompress_safe)
		(b->streams[page], b->stream_lens[page], b->restored[page % SLICE_PAGES], &len);

	b->failed |= err != LZO_E_OK || len != PAGE_SIZE;
}

static void decode_nothing(struct bench *b, unsigned int page)
{
	static const u8 end_marker[] = { 0x11, 0, 0 };

	for (int i = 0; i < EMPTY_CALLS; i++) {
		size_t len = PAGE_SIZE;
		int err = (b->level ? lzo_rs_lzo1x_decompress_safe : lzo1x_decompress_safe)
			(end_marker, sizeof(end_marker), b->restored[0], &len);

		b->failed |= err != LZO_E_OK;
	}
}

/* The smallest step that the clock is seen to take, in nanoseconds. */
static u64 clock_tick(void)
{
	u64 tick = U64_MAX;

	for (int i = 0; i < 4; i++) {
		u64 start = ktime_get_ns(), now;

		do {
			now = ktime_get_ns();
		} while (now == start);
		tick = min(tick, now - start);
	}
	return tick;
}

/* Goes over all the pages until a coarse clock can tell the time, and returns that of one pass. */
static u64 measure_coarsely(struct bench *b, void (*step)(struct bench *b, unsigned int page))
{
	u64 start = ktime_get_ns(), elapsed;
	unsigned int passes = 0;

	do {
		for (unsigned int page = 0; page < b->pages; page++)
			step(b, page);
		passes++;
		cond_resched();
		elapsed = ktime_get_ns() - start;
	} while (elapsed < 5 * MIN_TICKS * b->tick);
	return div_u64(elapsed, passes);
}

/* Returns nanoseconds: the sum of each slice's best time. */
static u64 measure(struct bench *b, void (*step)(struct bench *b, unsigned int page), int level)
{
	unsigned int slices = b->pages / SLICE_PAGES;
	u64 total = 0;

	b->level = level;
	memset(b->best, 0xff, sizeof(b->best));
	for (unsigned int turn = 0; turn < ROUNDS * slices; turn++) {
		unsigned int slice = turn % slices, first = slice * SLICE_PAGES;
		u64 start = ktime_get_ns();

		for (unsigned int page = first; page < first + SLICE_PAGES; page++)
			step(b, page);
		b->best[slice] = min(b->best[slice], ktime_get_ns() - start);
		if (step == decode && memcmp(b->restored, &b->data[first], sizeof(b->restored)))
			b->failed = true;
		cond_resched();
	}
	for (unsigned int slice = 0; slice < slices; slice++)
		total += b->best[slice];
	return total >= MIN_TICKS * b->tick * slices ? total : measure_coarsely(b, step);
}

static size_t total_size(const struct bench *b)
{
	size_t size = 0;

	for (unsigned int page = 0; page < b->pages; page++)
		size += b->stream_lens[page];
	return size;
}

/* Whether the Rust encoder writes the very streams that are there. */
static bool rust_wrote_these(struct bench *b)
{
	u8 *stream = (u8 *)b->restored;

	for (unsigned int page = 0; page < b->pages; page++) {
		size_t len;

		if (b->format->rust(b->data[page], PAGE_SIZE, stream, &len, b->work) ||
		    len != b->stream_lens[page] || memcmp(stream, b->streams[page], len))
			return false;
	}
	return true;
}

static void compare(struct bench *b)
{
	const char *name = b->format->name;
	u64 c_encode = measure(b, encode, 0);
	u64 c_decode = measure(b, decode, 0);
	u64 rust_decode = measure(b, decode, 2);
	size_t c_size = total_size(b);

	if (rust_wrote_these(b))
		pr_info("%s: lib/lzo writes what Rust does; is a stand-in on?\n",
			name);
	pr_info("%s: lib/lzo encodes a page in %llu ns, and decodes it in %llu ns\n", name,
		div_u64(c_encode, b->pages), div_u64(c_decode, b->pages));
	pr_info("%s: Rust decodes those streams in %llu ns: %s\n", name,
		div_u64(rust_decode, b->pages), ratio(c_decode, rust_decode));
	for (int level = 1; level <= 3; level++) {
		u64 rust_encode = measure(b, encode, level);
		size_t size = total_size(b);

		rust_decode = measure(b, decode, level);
		pr_info("%s: level %d: decode %s, encode %s, size %s\n",
			name, level, ratio(c_decode, rust_decode), ratio(c_encode, rust_encode),
			ratio(size, c_size));
	}
}

/* Only Rust refuses buffers that overlap. */
static bool decoder_is_redirected(void)
{
	u8 stream[] = { 0x11, 0, 0 };
	size_t len = sizeof(stream);

	return lzo1x_decompress_safe(stream, len, stream, &len) == LZO_E_INVALID_ARGUMENT;
}

static void time_redirection(struct bench *b)
{
	s64 redirected = measure(b, decode_nothing, 0), direct = measure(b, decode_nothing, 2);
	unsigned int calls = b->pages * EMPTY_CALLS;

	pr_info("the redirection adds %lld ns to a call; without it, an empty stream takes %lld ns\n",
		div_s64(redirected - direct + calls / 2, calls), div_s64(direct, calls));
}

static int read_data(struct bench *b)
{
	struct file *source = filp_open(file, O_RDONLY | O_LARGEFILE, 0);
	size_t size = 0;
	loff_t at = 0;
	ssize_t got;

	if (IS_ERR(source))
		return PTR_ERR(source);
	do {
		got = kernel_read(source, (u8 *)b->data + size, sizeof(b->data) - size, &at);
		size += max(got, 0);
	} while (got > 0 && size < sizeof(b->data));
	filp_close(source, NULL);
	b->pages = round_down(size / PAGE_SIZE, SLICE_PAGES);
	if (got < 0)
		return got;
	return b->pages ? 0 : -ENODATA;
}

static int __init lzo_rs_bench_init(void)
{
	struct bench *b = vzalloc(sizeof(*b));
	int err = b ? read_data(b) : -ENOMEM;

	if (err) {
		pr_err("cannot read %d pages or more from %s: error %d\n", SLICE_PAGES, file, err);
		goto out;
	}
	pr_info("%u pages of %s; Rust's speed and size are ratios to lib/lzo's\n", b->pages, file);
	b->tick = clock_tick();
	if (b->tick > NSEC_PER_USEC)
		pr_info("the clock steps by %llu ns, so the times are means, and include interrupts\n",
			b->tick);
	if (decoder_is_redirected()) {
		time_redirection(b);
	} else {
		for (int i = 0; i < ARRAY_SIZE(formats); i++) {
			b->format = &formats[i];
			compare(b);
		}
	}
	if (b->failed) {
		pr_err("a page did not come back intact\n");
		err = -EIO;
	}
out:
	vfree(b);
	return err;
}

static void __exit lzo_rs_bench_exit(void)
{
}

module_init(lzo_rs_bench_init);
module_exit(lzo_rs_bench_exit);

MODULE_DESCRIPTION("Benchmark of the Rust LZO codec against lib/lzo");
MODULE_LICENSE("GPL");
