#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Refuses an object that would weaken the kernel. Any rustc may have made it, and one that
# ignores a flag says nothing, so this reads the machine code.
# Usage: inspect.sh OBJECT KERNEL_CONFIG
set -eu

object=$1 config=$2
export LC_ALL=C

problems=$(
	{
		sed -n 's/^CONFIG_\(.*\)=/option \1 /p' "$config"
		$NM --special-syms "$object" | sed 's/^[0-9a-f]* */symbol /'
		$OBJDUMP --section-headers "$object" | sed 's/^ *[0-9]* */section /'
		$OBJDUMP --disassemble --reloc --no-show-raw-insn "$object"
	} | awk -f "$(dirname "$0")/inspect.awk"
)
[ -n "$problems" ] || exit 0
echo "$problems" | sort | sed 's/^/lzo-rs: the compiled codec /' >&2
echo "  Fix: build with another rustc, as RUSTC=/path/to/rustc; 1.85 and 1.96 are tested" >&2
exit 1
