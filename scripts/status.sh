#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Says whether any LZO call in the running kernel can still reach the C.
# It stands alone, for any user and any POSIX shell, so that it can be copied to a board.
set -eu

USAGE="Usage: lzo-rs-status [--check] [--require NAME]... [--json | --prometheus]
Says whether any LZO call in the running kernel can still reach the C.
  --check         exit with 1 unless all of them are known to reach Rust, of the installed version
  --require NAME  as --check, and NAME, such as zram0 or zswap, must use LZO
  --json          print JSON
  --prometheus    print metrics for node_exporter's textfile collector"

usage() { echo "$USAGE" >&2 && exit 2; }
format=table check=0 required=
while [ $# -gt 0 ]; do
	case $1 in
	--check) check=1 ;;
	--json | --prometheus) format=${1#--} ;;
	--require)
		case ${2:-} in *[!a-z0-9]*) usage ;; zswap | zram[0-9]*) ;; *) usage ;; esac
		check=1 required="$required $2"
		shift
		;;
	--help | -h) echo "$USAGE" && exit ;;
	*) usage ;;
	esac
	shift
done

PATH=$PATH:/usr/sbin:/sbin
# The program holds no single quote. Counters stay text, as awk's numbers have only 53 bits.
exec awk -v format="$format" -v check=$check -v required="$required" -v release="$(uname -r)" \
	-v devices="$(cd /sys/block 2>/dev/null && echo zram* zram*/algorithm_params)" '
# A file can vanish between opening and reading, which some awks do not survive. So grep reads each,
# once, and every answer comes from this one copy. Returns whether every file was there.
function read_lines(pattern, files,    command, line, at, file) {
	command = "grep -sH -E \"" pattern "\" " files "; echo end:$?"
	while ((command | getline line) > 0) {
		file = substr(line, 1, (at = index(line, ":")) - 1)
		lines[file, ++count[file]] = substr(line, at + 1)
	}
	close(command)
	return lines["end", count["end"]] + 0 < 2
}
function value(file) { return lines[file, 1] }
function has(file, pattern,    n) {
	for (n = 1; n <= count[file]; n++)
		if (lines[file, n] ~ pattern) return lines[file, n]
	return ""
}
function loaded(module) { return value("/sys/module/" module "/initstate") == "live" }
function problem(text, page) { problems[++problem_count] = text " (see " page ".rst in the manual)" }

# Who serves the functions of <linux/lzo.h> that "compress" or "decompress", and by what means.
function direction(half,    name, proof, word) {
	name = half == "compress" ? "lzo(rle)?1x_1_compress" : "lzo1x_decompress"
	if (count[PARAMETERS "built_in"])
		return half == "compress" && !count[PARAMETERS "lzo_level"] ? "-" : "Rust (built in)"
	if (loaded("lzo_rs_live") && (proof = has(PROOF, "^" name)) != "") {
		split(proof, word, " ")
		# The calls show only how the reading task is served.
		if (word[2] == "livepatch" && value(PATCH "transition") == "1") return "Rust or C (switching)"
		if (has(PROOF, "^" name ".* bypassed$")) return "C (redirection bypassed)"
		if (word[2] == "livepatch" && value(PATCH "enabled") value(PATCH "transition") != "10")
			return "cannot tell"
		if (has(PROOF, "^CONFIG_LTO_CLANG")) return "cannot tell (LTO)"
		return "Rust (" (word[2] == "livepatch" ? "live patch" : word[2]) ")"
	}
	if (count["/sys/module/lzo_rs_live/initstate"] && !count[PROOF] || version != "" && !loaded("lzo_rs")) return "cannot tell"
	# Of the modules of this name, only ours has a version.
	if (loaded("lzo_" half))
		return loaded("lzo_rs") && count["/sys/module/lzo_" half "/version"] ? "Rust (stand-in)" : "C (module)"
	if (has(INDEX, "^[^:]*/lzo_" half "[.]")) return "C (module)"
	if (!symbols_read++) read_lines(" (lzo(rle)?1x_[a-z_1]*|schedule)$", "/proc/kallsyms")
	if (has("/proc/kallsyms", " " name)) return "C (built in)"
	return count["/proc/kallsyms"] && indexed ? "-" : "cannot tell"
}
function codec(label) { return label ~ /^Rust \(/ ? "rust" : label ~ /^C / ? "c" : label == "-" ? "" : "unknown" }

function check_functions() {
	if (version == "") problem("lzo_rs is not loaded", "install")
	else if (codec(writes) codec(reads) ~ /^(rust)*$/) return
	else if (writes reads ~ /switching/) problem("the live patch has not switched every task", "kernels")
	else if (writes reads ~ /bypassed/) problem("something has ended or overridden the redirection", "kernels")
	else if (writes reads ~ /LTO/) problem("a built-in caller may have its own copy of the C", "kernels")
	else problem("lzo_rs_live " (loaded("lzo_rs_live") ? "gave no proof" : "is not loaded"), "install")
}

function check_version(module,    file, command, installed, running) {
	file = has(INDEX, "^[^:]*/" module "[.]")
	if (file == "" || !loaded(module)) return
	sub(/:.*/, "", file)
	command = "modinfo -F version \"" MODULES file "\" 2>/dev/null"
	command | getline installed
	running = value("/sys/module/" module "/version")
	if (installed == "") problem("modinfo cannot read the version of " MODULES file, "install")
	else if (installed != running) problem(module " " running " is loaded, and " installed " is installed", "install")
}

function read_drivers(    n, word, field, ours) {
	for (n = 1; n <= count["/proc/crypto"]; n++) {
		split(lines["/proc/crypto", n], word, " ")
		field[word[1]] = word[3]
		if (word[1] != "selftest" || field["name"] !~ /^lzo(-rle)?$/) continue
		ours = field["module"] ~ /^lzo_rs/
		if (field["refcnt"] > 1) held[ours] = held[ours] " " field["name"] " "
		if (ours && word[3] == "passed") drivers = drivers (drivers == "" ? "" : " ") field["driver"]
	}
}

# A user of the crypto API holds one of our drivers, or one that calls the functions.
function by_driver(label, pattern) {
	if (held[1] !~ pattern) return label
	return held[0] !~ pattern ? "Rust (crypto API)" : codec(label) == "rust" ? label : "cannot tell"
}

function quote(text) { gsub(/["\\]/, "?", text); return text == "" ? "null" : "\"" text "\"" }
function join(list, item) { return list (list == "" ? "" : ", ") item }
function row(name, text) { if (format == "table") printf "%-15s %s\n", name, text }

# `in_use` is true, false or null.
function caller(name, in_use, detail, writer, reader,    on_rust) {
	# The next boot reads a hibernation image, with whatever it has loaded by then.
	on_rust = codec(writer) (name == "hibernation" ? "" : codec(reader)) ~ /^(rust)+$/
	callers = join(callers, "{\"name\": " quote(name) ", \"in_use\": " in_use ", \"compress\": " quote(codec(writer)) \
		", \"decompress\": " quote(codec(reader)) ", \"detail\": " quote(detail) \
		", \"next\": " quote(on_rust || in_use == "false" ? "" : problems[1]) "}")
	if (in_use != "false") served = served "lzo_rs_caller_on_rust{caller=\"" name "\"} " on_rust "\n"
}

# `idle` says why it is not in use, if so. `held_names` matches the drivers that it may hold.
function swap(name, algorithms, idle, held_names,    writer, reader, detail) {
	writer = reader = "-"
	if (idle == "" && algorithms !~ /(^| )lzo/) idle = "not LZO"
	if (idle == "") {
		uses_lzo[name] = 1
		writer = by_driver(writes, held_names)
		reader = by_driver(reads, held_names)
	}
	detail = algorithms ": " (idle != "" ? idle : writer (reader == writer ? "" : ", " reader))
	row(name, detail)
	caller(name, idle == "" ? "true" : "false", detail, writer, reader)
}

function zram(name,    at, algorithms, n, line) {
	at = "/sys/block/" name "/"
	for (n = 0; n <= count[at "recomp_algorithm"]; n++) {
		line = n ? lines[at "recomp_algorithm", n] : value(at "comp_algorithm")
		if (sub(/.*\[/, "", line) && sub(/\].*/, "", line)) algorithms = algorithms (n ? " and " : "") line
	}
	if (algorithms == "" || value(at "disksize") == "") return
	# That file came with the backends, before which zram went through the crypto API.
	line = devices ~ /[0-9].algorithm_params/ ? "none" : algorithms ~ /^lzo(-rle)?$/ ? " " algorithms " " : "lzo"
	swap(name, algorithms, value(at "disksize") == "0" ? "not in use" : "", line)
}

# Another mount namespace may have them in use, and which driver they hold does not show.
function other_caller(name, has_writer, has_driver,    unsure) {
	unsure = has_driver && drivers != ""
	caller(name, "null", "", !has_writer ? "-" : unsure && codec(writes) != "rust" ? "cannot tell" : writes,
		unsure && codec(reads) != "rust" || name == "hibernation" && reads !~ /^Rust \(built/ ? "cannot tell" : reads)
}

function list_callers(    names, n, total) {
	total = split(devices, names, " ")
	for (n = 1; n <= total; n++) zram(names[n])
	if (value(ZSWAP "compressor") != "")
		swap("zswap", value(ZSWAP "compressor"), value(ZSWAP "enabled") == "Y" ? "" : "not in use", "lzo")
	total = split("btrfs f2fs jffs2 squashfs UBIFS", names, " ")
	for (n = 1; n <= total; n++)
		if (has("/proc/filesystems", "\t" tolower(names[n]) "$"))
			other_caller(names[n], names[n] != "squashfs", names[n] == "UBIFS")
	if (value("/sys/power/disk") !~ /^(.disabled.)?$/) other_caller("hibernation", 1, 1)
	total = split(required, names, " ")
	for (n = 1; n <= total; n++)
		if (!(names[n] in uses_lzo)) problem(names[n] " does not use LZO", "operating")
}

function metric(name, type, help, samples) {
	if (samples != "") printf "# HELP lzo_rs_%s %s\n# TYPE lzo_rs_%s %s\n%s", name, help, name, type, samples
}
function counter(name) { return version == "" ? 0 : value(PARAMETERS name) }

function print_json(    n, counters, notes) {
	for (n = 1; n in COUNTERS; n++)
		counters = join(counters, quote(COUNTERS[n]) ": " (counter(COUNTERS[n]) == "" ? "null" : counter(COUNTERS[n])))
	for (n = 1; n <= problem_count; n++) notes = join(notes, quote(problems[n]))
	print "{\"ok\": " (problem_count ? "false" : "true") ", \"version\": " quote(version) ","
	print " \"compress\": " quote(codec(writes)) ", \"decompress\": " quote(codec(reads)) ","
	print " \"levels\": " (has_levels ? "{\"lzo\": " lzo ", \"lzo-rle\": " rle "}" : "null") ","
	print " \"counters\": {" counters "},\n \"callers\": [" callers "],\n \"notes\": [" notes "]}"
}

function print_metrics(    n, name) {
	metric("ok", "gauge", "Whether every LZO call is known to reach Rust, of the installed version.",
		"lzo_rs_ok " (!problem_count) "\n")
	metric("caller_on_rust", "gauge", "Whether Rust is known to serve this caller.", served)
	if (version != "") metric("info", "gauge", "The loaded version.", "lzo_rs_info{version=" quote(version) "} 1\n")
	if (has_levels) metric("level", "gauge", "The level of compression.",
		"lzo_rs_level{algorithm=\"lzo\"} " lzo "\nlzo_rs_level{algorithm=\"lzo-rle\"} " rle "\n")
	for (n = 1; n in COUNTERS; n++)
		if (counter(name = COUNTERS[n]) != "")
			metric(name "_total", "counter", "Counted by lzo_rs since it was loaded.", "lzo_rs_" name "_total " counter(name) "\n")
}

function print_verdict(    n) {
	if (version != "") row("lzo-rs", version (has_levels ? "; levels: lzo " lzo ", lzo-rle " rle : ""))
	if (version != "" && counter("bad_streams") != "") row("Rust has served", counter("compress_calls") " calls to compress, " \
		counter("decompress_calls") " to decompress, " counter("bad_streams") " bad streams")
	if (!problem_count) print "Every LZO call reaches Rust."
	for (n = 1; n <= problem_count; n++) print "Not OK: " problems[n] "."
}

BEGIN {
	PARAMETERS = "/sys/module/lzo_rs/parameters/"
	ZSWAP = "/sys/module/zswap/parameters/"
	MODULES = "/lib/modules/" release "/"
	INDEX = MODULES "modules.dep"
	PATCH = "/sys/kernel/livepatch/lzo_rs_live/"
	# Reading this makes lzo_rs_live call each function, and see who answers.
	PROOF = "/sys/module/lzo_rs_live/parameters/redirected"
	split("compress_calls compress_bytes decompress_calls decompress_bytes bad_streams", COUNTERS, " ")

	read_lines("", "/proc/filesystems /proc/crypto /sys/power/disk " ZSWAP "compressor " ZSWAP "enabled " \
		"/sys/block/zram*/*comp_algorithm /sys/block/zram*/disksize " PARAMETERS "* " \
		"/sys/module/lzo_*/version /sys/module/lzo_*/initstate " PROOF " " PATCH "enabled " PATCH "transition")
	if (!count["/proc/filesystems"] || system("test -d /sys/module") != 0) {
		print "lzo-rs: cannot read /proc and /sys with grep\n  Fix: mount them, or install grep" | "cat >&2"
		exit 2
	}
	indexed = read_lines("^[^:]*/lzo_", INDEX)
	version = value("/sys/module/lzo_rs/version")
	has_levels = (lzo = value(PARAMETERS "lzo_level")) != "" && (rle = value(PARAMETERS "lzo_rle_level")) != ""

	writes = direction("compress")
	reads = direction("decompress")
	check_functions()
	check_version("lzo_rs")
	check_version("lzo_rs_live")
	row("Compression", writes)
	row("Decompression", reads)
	read_drivers()
	row("Crypto drivers", drivers == "" ? "none of ours" : drivers)
	list_callers()
	if (format == "json") print_json()
	else if (format == "prometheus") print_metrics()
	else print_verdict()
	exit check && problem_count
}'
