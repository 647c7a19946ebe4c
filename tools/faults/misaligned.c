// SPDX-License-Identifier: GPL-2.0
/* Shows that an emulated 32-bit Arm traps such an access, and that the kernel counts it. */

#include <linux/module.h>

static u32 words[3];

static int __init misaligned_init(void)
{
	/* With one register, Thumb would assemble this as a plain load. */
	asm volatile("ldm %0, {r2, r3}" : : "r"((u8 *)words + 1) : "r2", "r3");
	return 0;
}
module_init(misaligned_init);

MODULE_DESCRIPTION("Takes one alignment trap");
MODULE_LICENSE("GPL");
