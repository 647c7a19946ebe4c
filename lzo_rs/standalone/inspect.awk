# SPDX-License-Identifier: GPL-2.0
# Prints what is wrong with the object that inspect.sh describes, one problem a line, or "sound".
# It runs after disassembly.awk.

# The name under which an option is on, or "". Some have been renamed.
function on(name) {
	if (name in option)
		return name
	if (("MITIGATION_" name) in option)
		return "MITIGATION_" name
	return name == "CFI" ? on("CFI_CLANG") : ""
}

function require(name, holds) {
	if (on(name) && !holds)
		problem["does not follow CONFIG_" on(name)]
}

function begin_function() {
	functions++
	first = 1
	calls = has_frame_pointer = saves_return = signs = shadows = 0
	require("CALL_PADDING",
		code ~ /nop/ && start - nops_from >= option["FUNCTION_PADDING_BYTES"] + 0)
	# Only an exported function can be called through a pointer.
	require("CFI", !exported || ("__cfi_" name) in global || code ~ /\.word/)
}

function end_function() {
	require("FRAME_POINTER", !calls || has_frame_pointer)
	require("ARM64_PTR_AUTH_KERNEL", !saves_return || signs)
	if (!on("DYNAMIC_SCS"))
		require("SHADOW_CALL_STACK", !saves_return || shadows)
}

function x86(    below) {
	# The decoder calls that one function only between kernel_fpu_begin() and kernel_fpu_end().
	if (code ~ /%[xyz]?mm[0-9]|%st/ && name !~ /lzo_rs_core6buffer7planner4fill/)
		problem["uses vector registers"]
	# The frame pointer points at its own saved value.
	if (has_frame_pointer && match(code, /-0x[0-9a-f]+\(%rbp\)/))
		below = -number(substr(code, RSTART)) > frame - 8
	if (below || code ~ /-0x[0-9a-f]+\(%rsp\)/)
		problem["uses a red zone below the stack pointer"]
	calls += code ~ /^(cs )?call/
	has_frame_pointer += code ~ /^movq? %rsp,%rbp$/
	require("RETHUNK", code !~ /^ret/)
	require("RETPOLINE", code !~ /(call|jmp)q? \*/)
	require("SLS", previous !~ /^ret|jmpq? \*/ || code == "int3")
	# A jump table would have targets that are not marked.
	require("X86_KERNEL_IBT", code !~ /jmpq? \*/ && (!first || !exported || code == "endbr64"))
	if (code ~ /^ret/)
		require("ZERO_CALL_USED_REGS", previous ~ /^xor/)
}

function arm64() {
	if (code ~ /[ ,{][bhsdqvz][0-9]+([,.}]|$)/)
		problem["uses vector registers"]
	calls += code ~ /^bl( |$)/
	has_frame_pointer += code ~ /^(mov|add) x29,sp/
	saves_return += code ~ /^st[pr] .*x30,.*\[sp/
	signs += code == "paciasp"
	shadows += code ~ /^str x30,\[x18\]/
	require("SHADOW_CALL_STACK", code !~ /[ ,[][xw]18/ || code ~ /^(str|ldr) x30,\[x18/)
	require("ARM64_BTI_KERNEL", !first || !exported || code ~ /^(bti c|paciasp)$/)
	if (code ~ /^ret/)
		require("ZERO_CALL_USED_REGS",
			(previous == "autiasp" ? earlier : previous) ~ /^mov x[0-9]+,#0(x0)?$/)
}

function arm() {
	if (code ~ /^v/)
		problem["uses vector registers"]
	calls += code ~ /^blx?( |$)/
	has_frame_pointer += code ~ /^(mov|add) (r11|fp),sp/
}

$1 == "PART" {
	part = $2
	next
}

part == "options" {
	split($0, pair, "='|'$")
	option[substr(pair[1], length("config_") + 1)] = pair[2]
	next
}

part == "sections" {
	section[$2]
	next
}

# A panic would show here, as `core` has no machine code to link with.
part == "symbols" && NF > 1 {
	type = $(NF - 1)
	symbols++
	if (type == "U" && $NF !~ /^(mem(cpy|move|set)$|lzo_rs_)/ &&
	    $NF !~ /^(__x86_(return|indirect)_thunk|__aeabi_unwind_)/)
		problem["needs " $NF ", which may panic or is not in the kernel"]
	# Without it, the table says of each function that it cannot be unwound.
	unwinds += $NF ~ /^__aeabi_unwind_/
	if (type == "T")
		global[$NF]
	require("THUMB2_KERNEL", $NF !~ /^\$a/)
	next
}

line == "function" {
	end_function()
	exported = name in global
	begin_function()
}

line == "relocation" {
	if ($2 ~ /GOT/)
		problem["has the relocation " $2 ", which the module loader refuses"]
	if ($3 ~ /^__x86_return_thunk/)
		require("ZERO_CALL_USED_REGS", previous ~ /^xor/)
}

line == "instruction" {
	if (code ~ /nop/ && previous !~ /nop/)
		nops_from = address
	if (code ~ /\[sp,#-[0-9a-fx]+\]$/)
		problem["uses a red zone below the stack pointer"]
	if (on("X86_64"))
		x86()
	else if (on("ARM64"))
		arm64()
	else
		arm()
	first = 0
}

END {
	end_function()
	require("UNWIND_TABLES", ".eh_frame" in section)
	require("ARM_UNWIND", unwinds)
	if (!functions || !symbols || !(".text" in section) ||
	    !(on("X86_64") on("ARM64") on("ARM")))
		problem["could not be inspected"]
	for (text in problem)
		report = report text "\n"
	printf "%s", report ? report : "sound\n"
}
