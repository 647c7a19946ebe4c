# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# With the stand-ins there is no C to compare with. The host expects the suites to fail.

use_modules rust
modprobe -a lzo_compress lzo_decompress
insmod /modules/lzo_rs_kunit.ko
