# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# A prompt, on a kernel whose C the live patch can replace.

use_modules rust
modprobe zram
cp "$UPDATES"/*.ko /
ln -s /tests/status.sh /status.sh
cat <<EOF

This is Linux $(uname -r), and the C serves LZO. 'exit' ends the guest. Try:

  echo lzo-rle >$ZRAM/comp_algorithm
  echo 600M >$ZRAM/disksize
  dd if=/data of=/dev/zram0 bs=1M conv=fsync     # the C stores the data
  insmod lzo_rs.ko; insmod lzo_rs_live.ko        # switch to Rust
  sh status.sh                                   # who serves now
  echo 3 >$LEVELS/lzo_rle_level
  dd if=/data of=/dev/zram0 bs=1M conv=fsync     # Rust stores it, at level 3
  cat $ZRAM/mm_stat                   # the third number is the memory used
  echo 0 >/sys/kernel/livepatch/lzo_rs_live/enabled   # back to the C

EOF
setsid cttyhack sh || true
