# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# `make status` does not count on a driver that has not passed its self-test.

. /tests/lib/calls.sh

VERDICT=/sys/module/lzo_rs_verdict/parameters

use_modules rust
insmod /modules/lzo_rs_verdict.ko driver=lzo-rs-scomp hold=Y
await_patch lzo_rs_verdict
modprobe lzo_rs &
retry grep -qx Y $VERDICT/held
expect_status "hibernation C (built in) cannot tell (at boot)"
echo N >$VERDICT/hold
wait $!
expect_status "hibernation Rust (crypto API) cannot tell (at boot) The C reads the image at boot"
