# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# Counts the calls that each codec serves, and turns the redirection on and off.

# livepatch, ftrace or kprobe.
MEANS=$(cat /means)
TRACING=/sys/kernel/tracing
LIVE=/sys/kernel/livepatch/lzo_rs_live
ENCODERS="lzo1x_1_compress lzo1x_1_compress_safe lzorle1x_1_compress lzorle1x_1_compress_safe"
# Linux 7.3 crashes when a kprobe steps over a short Thumb push, with which the encoders start.
! configured THUMB2_KERNEL=y || ENCODERS=

# probe COUNTER PLACE
probe() {
	[ -e $TRACING/kprobe_events ] || mount -t tracefs tracing $TRACING
	name=$1_$(wc -l <$TRACING/kprobe_events)
	echo "p:$name $2" >>$TRACING/kprobe_events
	echo 1 >"$TRACING/events/kprobes/$name/enable"
}

has_function() {
	grep -qw "$1" /proc/kallsyms
}

# A redirected call still enters the C function, so these sit just past its ftrace site. Of two
# kprobes at one place the later runs first, so one that redirects keeps these from running.
probe_c() {
	site=5
	if configured X86_KERNEL_IBT=y; then site=9; fi
	if configured ARM64=y; then site=8; fi
	if configured ARM64_BTI_KERNEL=y; then site=12; fi
	case $MEANS in kprobe | "") site=0 ;; esac
	for function in $ENCODERS; do
		! has_function "$function" || probe c_encoder "$function+$site"
	done
	probe c_decoder "lzo1x_decompress_safe+$site"
}

# A distribution's kprobes refuse a function that ftrace does not know. So these count in the C of
# the standalone build that does nothing but call Rust.
probe_callers_of_rust() {
	for function in $ENCODERS; do
		! has_function "$function" || probe rust_encoder "lzo_rs_live:live_$function"
	done
	probe rust_decoder lzo_rs_live:live_lzo1x_decompress_safe
	probe rust_encoder lzo_rs:compress_lzo
	probe rust_encoder lzo_rs:compress_lzo_rle
	probe rust_decoder lzo_rs:decompress_either
	has_function crypto_comp_compress || return 0
	probe rust_encoder lzo_rs:legacy_lzo
	probe rust_encoder lzo_rs:legacy_lzo_rle
	probe rust_decoder lzo_rs:legacy_decompress
}

# The kernel arms these again whenever lzo_rs is loaded.
count_calls() {
	probe_c
	if configured KPROBE_EVENTS_ON_NOTRACE=y || ! configured FUNCTION_TRACER=y; then
		for function in $ENCODERS; do probe rust_encoder "lzo_rs:lzo_rs_$function"; done
		probe rust_decoder lzo_rs:lzo_rs_lzo1x_decompress_safe
	else
		probe_callers_of_rust
	fi
}

# calls COUNTER_PREFIX
calls() {
	awk -v name="^$1" '$1 ~ name { sum += $2 } END { print sum + 0 }' $TRACING/kprobe_profile
}

# served_by rust|c "encoder decoder" COMMAND...: that codec serves those halves, and it alone.
served_by() {
	wanted=$1 halves=$2 other=c
	shift 2
	[ "$wanted" = rust ] || other=rust
	other_before=$(calls "$other") encoder_before=$(calls "${wanted}_encoder")
	decoder_before=$(calls "${wanted}_decoder")
	"$@"
	encoded=$(($(calls "${wanted}_encoder") - encoder_before))
	decoded=$(($(calls "${wanted}_decoder") - decoder_before))
	expect "no call to be served by $other" "$(calls "$other")" = "$other_before"
	case $halves in *encoder*) expect "$wanted to encode" $encoded -gt 0 ;; esac
	case $halves in *decoder*) expect "$wanted to decode" $decoded -gt 0 ;; esac
}

# has_served rust|c CALLS: under served_by, that many each way, unless the traffic has failed.
has_served() {
	[ -e /tmp/failed ] || {
		[ "$(calls "$1_decoder")" -gt $((decoder_before + $2)) ] &&
			{ [ "$halves" = decoder ] || [ "$(calls "$1_encoder")" -gt $((encoder_before + $2)) ]; }
	}
}

await_patch() {
	await grep -qx 0 "/sys/kernel/livepatch/$1/transition"
}

await_redirection() {
	[ "$MEANS" != livepatch ] || await_patch lzo_rs_live
}

redirected_label() {
	echo "Rust ($MEANS)" | sed 's/livepatch/live patch/'
}

# As `make status` has it.
expect_redirected() {
	expect_directions "$(redirected_label)"
	sh /tests/status.sh --check >/dev/null
}

live_on() {
	modprobe lzo_rs_live
	await_redirection
}

live_off() {
	if [ "$MEANS" = livepatch ]; then
		echo 0 >$LIVE/enabled
		await rmmod lzo_rs_live
	else
		rmmod lzo_rs_live
	fi
}
