# SPDX-License-Identifier: GPL-2.0
# Prints facts about each function, as "ADDRESS NAME FACT VALUE". It runs after disassembly.awk.
# A function is taken to call every other that its code names, by name or by address.

function tell(fact, value) {
	print start, name, fact, value
}

# The first function's padding, or its kCFI stub.
name == "" { next }

# Until it is relocated, a call seems to go to itself or to the next instruction.
line != "relocation" && called != "" {
	tell("calls", called)
}

{ called = "" }

line == "relocation" {
	symbol = $3
	sub(/[-+].*/, "", symbol)
	tell("calls", $2 ~ /X86_64_PLT32/ && symbol == ".text" ? number(substr($3, 6)) + 4 : symbol)
}

line == "instruction" {
	if (address == start || stack_taken())
		tell("frame", frame)
	if (address == start && code == "endbr64")
		tell("has", "landing-pad")
	if (code ~ /%[xyz]?mm[0-9]/)
		tell("has", "vector-registers")
	if (target !~ /\+/)
		called = target
	# RISC-V adds two halves of an offset to the address of the first instruction.
	if (previous ~ /^auipc / && code ~ /^j(al)?r / && !after_relocation) {
		high = number(substr(previous, index(previous, ",")))
		# A low half of zero is not printed.
		low = code ~ /\(/ ? number(code) : 0
		called = address - 4 + 4096 * (high < 524288 ? high : high - 1048576) + low
	}
}

{ after_relocation = line == "relocation" }
