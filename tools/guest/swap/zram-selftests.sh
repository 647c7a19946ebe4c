# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# The kernel's own tools/testing/selftests/zram, which exit with 0 even when they fail.

use_modules rust
modprobe ext2
modprobe lzo_compress
modprobe lzo_decompress
cd /selftests || exit
for script in zram01.sh zram02.sh; do
	bash $script 2>&1 | tee /tmp/output
	grep -q "${script%.sh} : \[PASS\]" /tmp/output
	lacks 'FAIL\|SKIP' /tmp/output
done
expect_codec rust
