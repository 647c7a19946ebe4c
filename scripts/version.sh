#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Prints the product's version. It stands in Cargo.toml, as Cargo can take it from nowhere else.
sed -n '/^\[workspace\.package\]/,/^version/s/^version = "\(.*\)"/\1/p' \
	"$(dirname "$0")/../Cargo.toml"
