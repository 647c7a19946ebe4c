#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Says whether any LZO call in the running kernel can still reach the C.
# It stands alone, for any user and any POSIX shell, so that it can be copied to a board.
#
# It works in three steps: it reads the facts, decides on states, and prints them.
# Modules and devices can come and go meanwhile, so it reads each fact only once.
set -eu

USAGE="Usage: lzo-rs-status [--check] [--require NAME]... [--json | --prometheus]
Says whether any LZO call in the running kernel can still reach the C.
  --check         exit with 1 unless all of them are known to reach Rust, of the installed version
  --require NAME  as --check, and NAME, such as zram0 or zswap, must use LZO
  --json          print JSON
  --prometheus    print metrics for node_exporter's textfile collector"

COUNTERS="compress_calls compress_bytes decompress_calls decompress_bytes bad_streams"
PARAMETERS=/sys/module/lzo_rs/parameters
ZSWAP=/sys/module/zswap/parameters
LIVE_PATCH=/sys/kernel/livepatch/lzo_rs_live
MODULES=/lib/modules/$(uname -r)
NEWLINE='
'

# ---- Helpers ----

# contents FILE: prints nothing if the file is absent, or vanishes while it is read.
contents() {
	{
		while IFS= read -r line; do
			printf '%s\n' "$line"
		done <"$1"
	} 2>/dev/null || true
}

# each_line TEXT COMMAND...: runs the command on each line. Calls must not nest.
each_line() {
	lines_left=${1:+$1$NEWLINE}
	shift
	while [ -n "$lines_left" ]; do
		"$@" "${lines_left%%"$NEWLINE"*}"
		lines_left=${lines_left#*"$NEWLINE"}
	done
}

# has_line TEXT REGULAR_EXPRESSION
has_line() {
	printf '%s\n' "$1" | grep -qE "$2"
}

# has_word LIST WORD
has_word() {
	case " $1 " in
	*" $2 "*) return 0 ;;
	*) return 1 ;;
	esac
}

# ---- Options ----

wrong_usage() {
	echo "$USAGE" >&2
	exit 2
}

read_options() {
	format=table
	check=false
	required=
	while [ $# -gt 0 ]; do
		case $1 in
		--check) check=true ;;
		--json | --prometheus) format=${1#--} ;;
		--require)
			case ${2:-} in
			*[!a-z0-9]*) wrong_usage ;;
			zswap | zram[0-9]*) required="$required $2" ;;
			*) wrong_usage ;;
			esac
			check=true
			shift
			;;
		--help | -h)
			echo "$USAGE"
			exit
			;;
		*) wrong_usage ;;
		esac
		shift
	done
}

# ---- Step 1: read the facts ----

read_kernel() {
	if ! filesystems=$(grep -s . /proc/filesystems) || [ ! -d /sys/module ]; then
		echo "lzo-rs: cannot read /proc and /sys with grep" >&2
		echo "  Fix: mount them, or install grep" >&2
		exit 2
	fi
	hibernation_modes=$(contents /sys/power/disk)

	# grep exits with 1 if it could read the file, but found nothing.
	has_module_index=true
	lzo_module_files=$(grep -soE '^[^:]*/lzo_[^:]*' "$MODULES/modules.dep") ||
		[ $? = 1 ] || has_module_index=false
}

read_our_modules() {
	version=$(contents /sys/module/lzo_rs/version)
	codec_initstate=$(contents /sys/module/lzo_rs/initstate)
	built_in=$(contents $PARAMETERS/built_in)
	lzo_level=$(contents $PARAMETERS/lzo_level)
	lzo_rle_level=$(contents $PARAMETERS/lzo_rle_level)

	# Each line is a name and a count. The counts stay text, as they may not fit a number.
	counts=
	for name in $COUNTERS; do
		count=0
		[ -z "$version" ] || count=$(contents "$PARAMETERS/$name")
		counts="${counts:+$counts$NEWLINE}$name $count"
	done

	live_version=$(contents /sys/module/lzo_rs_live/version)
	live_initstate=$(contents /sys/module/lzo_rs_live/initstate)
	# Reading this makes lzo_rs_live call each function, and see who answers. Each line has
	# a function, the mechanism that redirects it, and "bypassed" if the C answered.
	proof=$(contents /sys/module/lzo_rs_live/parameters/redirected)
	patch_enabled=$(contents $LIVE_PATCH/enabled)
	patch_transition=$(contents $LIVE_PATCH/transition)
}

# Lists our crypto drivers, and the algorithms for which someone holds a driver: one of ours,
# or one of the kernel's own, which call the functions of <linux/lzo.h>.
read_crypto_drivers() {
	our_drivers='' held_ours='' held_in_tree=''
	fields=$(grep -sE '^(name|driver|module|refcnt|selftest) ' /proc/crypto) || true
	# shellcheck disable=SC2086 # each line has three words, as in "name : lzo"
	set -- $fields
	while [ $# -ge 3 ]; do
		case $1 in
		name) algorithm=$3 ;;
		driver) driver=$3 ;;
		module) owner=$3 ;;
		refcnt) references=$3 ;;
		selftest) note_driver "$algorithm" "$driver" "$owner" "$references" "$3" ;;
		esac
		shift 3
	done
}

# note_driver ALGORITHM DRIVER MODULE REFERENCES SELF_TEST
note_driver() {
	has_word "lzo lzo-rle" "$1" || return 0
	case $3 in
	lzo_rs*)
		[ "$4" -le 1 ] || held_ours="$held_ours $1"
		[ "$5" != passed ] || our_drivers="${our_drivers:+$our_drivers }$2"
		;;
	*) [ "$4" -le 1 ] || held_in_tree="$held_in_tree $1" ;;
	esac
}

# zram_algorithms DIRECTORY: prints those that are chosen, joined by "and".
zram_algorithms() {
	chosen=
	for word in $(contents "$1/comp_algorithm") $(contents "$1/recomp_algorithm"); do
		case $word in
		"["*"]")
			word=${word#"["}
			chosen="${chosen:+$chosen and }${word%"]"}"
			;;
		esac
	done
	echo "$chosen"
}

# ---- Step 2: decide ----
#
# A state says who serves calls in one direction, which is "compress" or "decompress".
# label_of, under step 3, lists all the states.

# codec_of STATE: prints rust, c or unknown. If there is nothing to serve, it prints nothing.
codec_of() {
	case $1 in
	rust_*) echo rust ;;
	c_*) echo c ;;
	absent) ;;
	*) echo unknown ;;
	esac
}

# Whether Rust serves in this state, or there is nothing to serve.
is_free_of_c() {
	case $1 in
	rust_* | absent) return 0 ;;
	*) return 1 ;;
	esac
}

# state_of_functions DIRECTION FUNCTIONS: the second is a regular expression for their names.
state_of_functions() {
	if [ -n "$built_in" ]; then
		# A kernel may build in only the decoder. The levels come with the encoder.
		if [ "$1" = compress ] && [ -z "$lzo_level" ]; then
			echo absent
		else
			echo rust_built_in
		fi
	elif [ "$live_initstate" = live ] && has_line "$proof" "^$2"; then
		state_of_redirection "$2"
	elif [ -n "$live_initstate" ] && [ -z "$proof" ]; then
		echo unknown
	elif [ -n "$version" ] && [ "$codec_initstate" != live ]; then
		echo unknown
	else
		state_without_redirection "$1" "$2"
	fi
}

# state_of_redirection FUNCTIONS
state_of_redirection() {
	mechanism=$(printf '%s\n' "$proof" | grep -E "^$1")
	mechanism=${mechanism#* }
	mechanism=${mechanism%%[!a-z]*}
	# While a live patch is switching, the proof shows only how this one task is served.
	if [ "$mechanism" = livepatch ] && [ "$patch_transition" = 1 ]; then
		echo switching
	elif has_line "$proof" "^$1.* bypassed$"; then
		echo c_bypassed
	elif [ "$mechanism" = livepatch ] && [ "$patch_enabled,$patch_transition" != 1,0 ]; then
		echo unknown
	elif has_line "$proof" ^CONFIG_LTO_CLANG; then
		echo maybe_inlined
	else
		echo "rust_$mechanism"
	fi
}

# state_without_redirection DIRECTION FUNCTIONS
# It reads more facts. They are seldom needed, and /proc/kallsyms is slow to read.
state_without_redirection() {
	if [ "$(contents "/sys/module/lzo_$1/initstate")" = live ]; then
		# Of the two modules with this name, only our stand-in has a version.
		if [ "$codec_initstate" = live ] && [ -e "/sys/module/lzo_$1/version" ]; then
			echo rust_stand_in
		else
			echo c_module
		fi
	elif has_line "$lzo_module_files" "/lzo_$1[.]"; then
		echo c_module
	elif grep -sqE " $2[a-z_]*$" /proc/kallsyms; then
		echo c_built_in
	# Every kernel has schedule(). Without that line, the symbols are hidden and not absent.
	elif $has_module_index && grep -sq ' schedule$' /proc/kallsyms; then
		echo absent
	else
		echo unknown
	fi
}

# add_problem TEXT PAGE
add_problem() {
	problems="${problems:+$problems$NEWLINE}$1 (see $2.rst in the manual)"
}

check_functions() {
	both="$compress_state $decompress_state"
	if [ -z "$version" ]; then
		add_problem "lzo_rs is not loaded" install
	elif is_free_of_c "$compress_state" && is_free_of_c "$decompress_state"; then
		return
	elif has_word "$both" switching; then
		add_problem "the live patch has not switched every task" kernels
	elif has_word "$both" c_bypassed; then
		add_problem "something has ended or overridden the redirection" kernels
	elif has_word "$both" maybe_inlined; then
		add_problem "a built-in caller may have its own copy of the C" kernels
	elif [ "$live_initstate" = live ]; then
		add_problem "lzo_rs_live gave no proof" install
	else
		add_problem "lzo_rs_live is not loaded" install
	fi
}

# check_version MODULE INITSTATE LOADED_VERSION
check_version() {
	[ "$2" = live ] || return 0
	# Asked by name, modinfo looks wherever this system keeps its modules.
	installed=$(modinfo -F version "$1" 2>/dev/null) || installed=
	if [ -n "$installed" ]; then
		[ "$installed" = "$3" ] ||
			add_problem "$1 $3 is loaded, and $installed is installed" install
	elif file=$(printf '%s\n' "$lzo_module_files" | grep "/$1[.]"); then
		add_problem "modinfo cannot read the version of $MODULES/$file" install
	fi
}

# holds_any HELD ALGORITHMS
holds_any() {
	for each in $2; do
		! has_word "$1" "$each" || return 0
	done
	return 1
}

# state_through_drivers STATE ALGORITHMS
# Of a caller that may hold a crypto driver for one of those, given the STATE of the functions.
state_through_drivers() {
	if ! holds_any "$held_ours" "$2"; then
		echo "$1"
	elif ! holds_any "$held_in_tree" "$2"; then
		echo rust_driver
	elif [ "$(codec_of "$1")" = rust ]; then
		echo "$1"
	else
		echo unknown
	fi
}

# add_caller NAME USE COMPRESS_STATE DECOMPRESS_STATE [ALGORITHMS]
# USE is lzo, other (another algorithm), idle or unknown.
add_caller() {
	callers="${callers:+$callers$NEWLINE}$1 $2 $3 $4 ${5:-}"
}

# add_swap NAME ALGORITHMS IS_ON DRIVER_ALGORITHMS
add_swap() {
	if ! $3; then
		add_caller "$1" idle absent absent "$2"
	elif ! has_line "$2" '(^| )lzo'; then
		add_caller "$1" other absent absent "$2"
	else
		add_caller "$1" lzo "$(state_through_drivers "$compress_state" "$4")" \
			"$(state_through_drivers "$decompress_state" "$4")" "$2"
		using_lzo="$using_lzo $1"
	fi
}

# add_zram DIRECTORY
add_zram() {
	algorithms=$(zram_algorithms "$1")
	size=$(contents "$1/disksize")
	[ -n "$algorithms" ] && [ -n "$size" ] || return 0
	is_on=true
	[ "$size" != 0 ] || is_on=false
	# That file came with zram's own backends, which do not use the crypto API.
	if [ -e "$1/algorithm_params" ]; then
		add_swap "${1##*/}" "$algorithms" $is_on ""
	elif has_word "lzo lzo-rle" "$algorithms"; then
		add_swap "${1##*/}" "$algorithms" $is_on "$algorithms"
	else
		add_swap "${1##*/}" "$algorithms" $is_on "lzo lzo-rle"
	fi
}

add_zswap() {
	compressor=$(contents $ZSWAP/compressor)
	[ -n "$compressor" ] || return 0
	is_on=false
	[ "$(contents $ZSWAP/enabled)" != Y ] || is_on=true
	add_swap zswap "$compressor" $is_on "lzo lzo-rle"
}

# state_with_any_driver STATE
# Of a caller that holds some crypto driver. Which one, the kernel does not show.
state_with_any_driver() {
	if [ -n "$our_drivers" ] && [ "$(codec_of "$1")" != rust ]; then
		echo unknown
	else
		echo "$1"
	fi
}

# Whether these are in use is unknown, as another mount namespace may have them.
add_filesystems() {
	for name in btrfs f2fs jffs2 squashfs ubifs; do
		has_line "$filesystems" "[[:space:]]$name$" || continue
		case $name in
		squashfs) add_caller squashfs unknown absent "$decompress_state" ;;
		ubifs)
			add_caller UBIFS unknown "$(state_with_any_driver "$compress_state")" \
				"$(state_with_any_driver "$decompress_state")"
			;;
		*) add_caller $name unknown "$compress_state" "$decompress_state" ;;
		esac
	done
}

add_hibernation() {
	case $hibernation_modes in "" | "[disabled]") return ;; esac
	# The next boot reads the image, with whatever it has loaded by then.
	reader=unknown
	[ "$decompress_state" != rust_built_in ] || reader=rust_built_in
	add_caller hibernation unknown "$(state_with_any_driver "$compress_state")" $reader
}

decide() {
	problems='' callers='' using_lzo=''
	compress_state=$(state_of_functions compress 'lzo(rle)?1x_1_compress')
	decompress_state=$(state_of_functions decompress lzo1x_decompress)
	check_functions
	check_version lzo_rs "$codec_initstate" "$version"
	check_version lzo_rs_live "$live_initstate" "$live_version"
	what_is_missing=${problems%%"$NEWLINE"*}

	for directory in "$@"; do
		add_zram "$directory"
	done
	add_zswap
	add_filesystems
	add_hibernation
	for name in $required; do
		has_word "$using_lzo" "$name" || add_problem "$name does not use LZO" operating
	done
}

# ---- Step 3: print ----

label_of() {
	case $1 in
	rust_built_in) echo "Rust (built in)" ;;
	rust_livepatch) echo "Rust (live patch)" ;;
	rust_ftrace) echo "Rust (ftrace)" ;;
	rust_kprobe) echo "Rust (kprobe)" ;;
	rust_stand_in) echo "Rust (stand-in)" ;;
	rust_driver) echo "Rust (crypto API)" ;;
	c_built_in) echo "C (built in)" ;;
	c_module) echo "C (module)" ;;
	c_bypassed) echo "C (redirection bypassed)" ;;
	switching) echo "Rust or C (switching)" ;;
	maybe_inlined) echo "cannot tell (LTO)" ;;
	unknown) echo "cannot tell" ;;
	absent) echo - ;;
	esac
}

# unpack_caller LINE: sets name, use, writer, reader, detail and on_rust.
unpack_caller() {
	# shellcheck disable=SC2086 # the words that add_caller joined
	set -- $1
	name=$1 use=$2 writer=$3 reader=$4
	shift 4
	case $use in
	idle) detail="$*: not in use" ;;
	other) detail="$*: not LZO" ;;
	lzo)
		detail="$*: $(label_of "$writer")"
		[ "$reader" = "$writer" ] || detail="$detail, $(label_of "$reader")"
		;;
	unknown) detail= ;;
	esac

	# No running kernel can answer for the boot that reads a hibernation image.
	judged_reader=$reader
	[ "$name" != hibernation ] || judged_reader=absent
	on_rust=0
	if is_free_of_c "$writer" && is_free_of_c "$judged_reader"; then
		[ "$writer,$judged_reader" = absent,absent ] || on_rust=1
	fi
}

has_levels() {
	[ -n "$lzo_level" ] && [ -n "$lzo_rle_level" ]
}

# count_of COUNTER
count_of() {
	count=$NEWLINE$counts
	count=${count#*"$NEWLINE$1 "}
	echo "${count%%"$NEWLINE"*}"
}

print_row() {
	printf '%-15s %s\n' "$1" "$2"
}

print_caller_row() {
	unpack_caller "$1"
	[ -z "$detail" ] || print_row "$name" "$detail"
}

print_table() {
	print_row Compression "$(label_of "$compress_state")"
	print_row Decompression "$(label_of "$decompress_state")"
	print_row "Crypto drivers" "${our_drivers:-none of ours}"
	each_line "$callers" print_caller_row
	if [ -n "$version" ]; then
		levels=
		! has_levels || levels="; levels: lzo $lzo_level, lzo-rle $lzo_rle_level"
		print_row lzo-rs "$version$levels"
	fi
	if [ -n "$version" ] && [ -n "$(count_of bad_streams)" ]; then
		printf 'Rust has served %s calls to compress, %s to decompress, %s bad streams\n' \
			"$(count_of compress_calls)" "$(count_of decompress_calls)" \
			"$(count_of bad_streams)"
	fi
	[ -n "$problems" ] || echo "Every LZO call reaches Rust."
	each_line "$problems" printf 'Not OK: %s.\n'
}

# quoted TEXT: as a string of JSON, or null if it is empty.
quoted() {
	if [ -z "$1" ]; then
		printf null
		return
	fi
	text=$1
	printf '"'
	while [ -n "$text" ]; do
		character=${text%"${text#?}"}
		text=${text#?}
		case $character in
		\" | \\) printf '\\%s' "$character" ;;
		[[:cntrl:]]) printf '\\u%04x' "'$character" ;;
		*) printf %s "$character" ;;
		esac
	done
	printf '"'
}

# json_items LINES COMMAND: joins with commas what the command prints for each line.
json_items() {
	separator=
	each_line "$1" json_item "$2"
}

json_item() {
	printf %s "$separator"
	separator=", "
	"$@"
}

json_counter() {
	count=${1#* }
	printf '"%s": %s' "${1%% *}" "${count:-null}"
}

json_caller() {
	unpack_caller "$1"
	case $use in
	lzo) in_use=true ;;
	idle | other) in_use=false ;;
	unknown) in_use=null ;;
	esac
	next=
	[ $on_rust = 1 ] || [ "$in_use" = false ] || next=$what_is_missing
	printf '{"name": %s, "in_use": %s, ' "$(quoted "$name")" "$in_use"
	printf '"compress": %s, ' "$(quoted "$(codec_of "$writer")")"
	printf '"decompress": %s, ' "$(quoted "$(codec_of "$reader")")"
	printf '"detail": %s, "next": %s}' "$(quoted "$detail")" "$(quoted "$next")"
}

print_json() {
	ok=true
	[ -z "$problems" ] || ok=false
	levels=null
	! has_levels || levels="{\"lzo\": $lzo_level, \"lzo-rle\": $lzo_rle_level}"
	printf '{"ok": %s, "version": %s,\n' $ok "$(quoted "$version")"
	printf ' "compress": %s,' "$(quoted "$(codec_of "$compress_state")")"
	printf ' "decompress": %s,\n' "$(quoted "$(codec_of "$decompress_state")")"
	printf ' "levels": %s,\n' "$levels"
	printf ' "counters": {%s},\n' "$(json_items "$counts" json_counter)"
	printf ' "callers": [%s],\n' "$(json_items "$callers" json_caller)"
	printf ' "notes": [%s]}\n' "$(json_items "$problems" quoted)"
}

# print_metric NAME TYPE HELP SAMPLES: prints nothing if there are no samples.
print_metric() {
	[ -n "$4" ] || return 0
	printf '# HELP lzo_rs_%s %s\n' "$1" "$3"
	printf '# TYPE lzo_rs_%s %s\n' "$1" "$2"
	printf '%s\n' "$4"
}

caller_sample() {
	unpack_caller "$1"
	case $use in
	lzo | unknown) echo "lzo_rs_caller_on_rust{caller=\"$name\"} $on_rust" ;;
	esac
}

level_samples() {
	has_levels || return 0
	echo "lzo_rs_level{algorithm=\"lzo\"} $lzo_level"
	echo "lzo_rs_level{algorithm=\"lzo-rle\"} $lzo_rle_level"
}

print_counter_metric() {
	name=${1%% *}_total
	count=${1#* }
	print_metric "$name" counter "Counted by lzo_rs since it was loaded." \
		"${count:+lzo_rs_$name $count}"
}

print_prometheus() {
	ok=1
	[ -z "$problems" ] || ok=0
	print_metric ok gauge \
		"Whether every LZO call is known to reach Rust, of the installed version." \
		"lzo_rs_ok $ok"
	print_metric caller_on_rust gauge "Whether Rust is known to serve this caller." \
		"$(each_line "$callers" caller_sample)"
	[ -z "$version" ] ||
		print_metric info gauge "The loaded version." \
			"lzo_rs_info{version=$(quoted "$version")} 1"
	print_metric level gauge "The level of compression." "$(level_samples)"
	each_line "$counts" print_counter_metric
}

# ---- The program ----

read_options "$@"
PATH=$PATH:/usr/sbin:/sbin
# Otherwise modinfo could take a module's name for a file here.
cd /
set -- /sys/block/zram*
# From here on, a word such as "[lzo]" is no pattern for file names.
set -f

read_kernel
read_our_modules
read_crypto_drivers
decide "$@"
"print_$format"
! $check || [ -z "$problems" ]
