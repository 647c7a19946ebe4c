#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Refuses an object that would weaken the kernel's hardening. It checks the machine code, because
# the user may build with any rustc, and one may silently ignore a flag.
# Usage: inspect.sh OBJECT KERNEL_CONFIG [OPTION_THAT_IS_ON_TOO...]
set -eu
. "$(dirname "$0")/../../scripts/common.sh"

object=$1 config=$2
shift 2
export LC_ALL=C

# Run each command separately, as a pipeline would hide its failure.
options=$(read_config "$config" && for name; do echo "config_$name='y'"; done)
symbols=$($NM --special-syms "$object")
sections=$($OBJDUMP --section-headers "$object")
code=$($OBJDUMP --disassemble --reloc --no-show-raw-insn "$object")
problems=$(printf 'PART %s\n%s\n' \
	options "$options" symbols "$symbols" sections "$sections" code "$code" |
	awk -f "$(dirname "$0")/disassembly.awk" -f "$(dirname "$0")/inspect.awk")
[ "$problems" != sound ] || exit 0
echo "${problems:-could not be inspected}" | sort | sed 's/^/lzo-rs: the compiled codec /' >&2
echo "  Fix: build with another rustc, as RUSTC=/path/to/rustc; 1.85 and 1.96 are tested" >&2
exit 1
