// SPDX-License-Identifier: GPL-2.0
/*
 * Lets the decoder use the vector registers. This is C because Rust cannot call
 * kernel_fpu_begin(), which is inline, or boot_cpu_has(), which is a macro.
 */

#include <linux/cache.h>
#include <linux/init.h>
#include <asm/cpufeature.h>
#include <asm/fpu/api.h>

#include "../lzo_rs.h"

bool lzo_rs_has_avx2 __read_mostly;

void lzo_rs_detect_avx2(void)
{
	/* The kernel clears the AVX flag if it cannot save these registers or must avoid them. */
	lzo_rs_has_avx2 = boot_cpu_has(X86_FEATURE_AVX) && boot_cpu_has(X86_FEATURE_AVX2);
}

#ifndef MODULE
/* The FPU is set up before any initcall, and the initramfs is unpacked after this one. */
static int __init detect_at_boot(void)
{
	lzo_rs_detect_avx2();
	return 0;
}
pure_initcall(detect_at_boot);
#endif

bool notrace lzo_rs_begin_avx2(void)
{
	if (!lzo_rs_has_avx2 || !irq_fpu_usable())
		return false;
	kernel_fpu_begin();
	return true;
}

void notrace lzo_rs_end_avx2(void)
{
	kernel_fpu_end();
}
