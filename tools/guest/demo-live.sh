# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2154 # served_by sets the counts
# With LZO built in: stores /data with the C, loads two modules, and verifies it with Rust.

. /tests/calls.sh

use_modules rust
count_calls
cd "/lib/modules/$(uname -r)/updates" || exit
zram_create lzo-rle $(($(stat -c %s /data) + 4096))
served_by c "" zram_store
say "The C stored the data, in $encoded calls."
say "# insmod lzo_rs.ko; insmod lzo_rs_live.ko"
insmod lzo_rs.ko
insmod lzo_rs_live.ko
await_patch lzo_rs_live
served_by rust "" zram_verify
expect "Rust to decode if the C encoded" $((decoded > 0)) = $(($(calls c) > 0))
say "Rust read it back intact, in $decoded calls, and the C served none."
say "# make status"
say "$(sh /tests/status.sh)"
