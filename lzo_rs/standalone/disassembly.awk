# SPDX-License-Identifier: GPL-2.0
# Reads the disassembly of GNU's objdump or of LLVM's, for the awk program that follows this one.
# It sets `line` to "function", "relocation", "instruction" or "", and keeps these up to date:
#   name, start    the function and its address
#   frame          the bytes of stack that the function has taken so far
#   address, code  the instruction; `previous` and `earlier` are the two before it
#   target         the symbol that objdump names beside it, or ""

function hex(text,    value, at) {
	for (at = 1; at <= length(text); at++)
		value = 16 * value + index("0123456789abcdef", substr(text, at, 1)) - 1
	return value + 0
}

# The first number in the text, with its sign.
function number(text,    sign) {
	match(text, /-?(0x[0-9a-f]+|[0-9]+)/)
	text = substr(text, RSTART, RLENGTH)
	sign = sub(/^-/, "", text) ? -1 : 1
	return sign * (sub(/^0x/, "", text) ? hex(text) : text)
}

function stack_taken(    registers) {
	if (code ~ /^pushq? [^{]/)
		return 8
	if (code ~ /^push(\.w)? [{]/)
		return 4 * split(code, registers, ",")
	if (code ~ /^(subq? \$[0-9a-fx]+,%rsp$|sub(\.?w)? sp,(sp,)?#)/)
		return number(code)
	# Aligning on x86-64, then Arm and RISC-V; below them LoongArch, PowerPC and s390.
	if (code ~ /^andq \$-.*,%rsp$|\[sp,#-.*\]!|^addi sp,sp,-/ ||
	    code ~ /^addi\.d \$sp,\$sp,-|^st[dw]u 1,-.*\(1\)|^(aghi|lay) %r15,-/)
		return -number(substr(code, index(code, "-")))
	return 0
}

{ line = "" }

# The other labels mark what stands before a function, or within one.
/^[0-9a-f]+ <.*>:$/ && $2 !~ /^<(\$|\.|__cfi_|__pfx_)|-0x/ {
	line = "function"
	name = substr($2, 2, length($2) - 3)
	start = hex($1)
	frame = 0
}

$1 ~ /^[0-9a-f]+:$/ {
	line = $2 ~ /^R_/ ? "relocation" : "instruction"
}

line == "instruction" {
	earlier = previous
	previous = code
	address = hex(substr($1, 1, length($1) - 1))
	target = match($0, /<[^>]*>/) ? substr($0, RSTART + 1, RLENGTH - 2) : ""
	$1 = ""
	code = substr($0, 2)
	# Without the target of a branch, comments, and the spaces on which the two tools differ.
	sub(/ ((0x)?[0-9a-f]+ <|\/\/|[#@;] ).*/, "", code)
	gsub(/, /, ",", code)
	frame += stack_taken()
}
