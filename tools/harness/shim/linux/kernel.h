/* SPDX-License-Identifier: GPL-2.0 */
/* What lib/lzo needs from the kernel's headers, for compiling it in userspace. */
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* libc defines both, and the kernel only the one that applies. */
#undef __BIG_ENDIAN
#undef __LITTLE_ENDIAN
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
#define __BIG_ENDIAN 4321
#define as_le16(x) __builtin_bswap16(x)
#define as_le32(x) __builtin_bswap32(x)
#else
#define __LITTLE_ENDIAN 1234
#define as_le16(x) (x)
#define as_le32(x) (x)
#endif

#define CONFIG_HAVE_EFFICIENT_UNALIGNED_ACCESS 1
#ifdef __x86_64__
#define CONFIG_X86_64 1
#endif

#define u32 uint32_t
#define u64 uint64_t

#define noinline
#define likely(x) (x)
#define unlikely(x) (x)
#define min(a, b) ((a) < (b) ? (a) : (b))
#define min_t(type, a, b) min((type)(a), (type)(b))
#define IS_ALIGNED(x, a) ((x) % (a) == 0)
#define ALIGN(x, a) (((x) + (a) - 1) / (a) * (a))
#define BUILD_BUG_ON(x) _Static_assert(!(x), #x)
#define EXPORT_SYMBOL_GPL(symbol)
#define MODULE_DESCRIPTION(text)
#define MODULE_LICENSE(text)

#define load_as(type, p) ({ type value_; memcpy(&value_, p, sizeof(value_)); value_; })
#define store_as(type, v, p) ({ type stored_ = (v); memcpy(p, &stored_, sizeof(stored_)); })
#define get_unaligned(p) load_as(typeof(+*(p)), p)
#define put_unaligned(v, p) store_as(typeof(*(p)), v, p)
#define get_unaligned_le16(p) as_le16(load_as(uint16_t, p))
#define get_unaligned_le32(p) as_le32(load_as(uint32_t, p))
#define put_unaligned_le32(v, p) store_as(uint32_t, as_le32(v), p)
