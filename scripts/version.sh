#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Prints lzo-rs's version. It is kept in Cargo.toml, as Cargo can read it from nowhere else.
sed -n '/^\[workspace\.package\]/,/^version/s/^version = "\(.*\)"/\1/p' \
	"$(dirname "$0")/../Cargo.toml"
