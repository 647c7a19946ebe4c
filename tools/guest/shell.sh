# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# A prompt, with zram on the Rust codec.

use_modules rust
modprobe zram
cat <<EOF
zram is loaded, on the Rust codec. 'exit' ends the guest. Try:
  echo lzo-rle >$ZRAM/comp_algorithm
  echo 64M >$ZRAM/disksize
  dd if=/data of=/dev/zram0 bs=1M conv=fsync
  cat $ZRAM/mm_stat
EOF
setsid cttyhack sh || true
