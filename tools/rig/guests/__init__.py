# SPDX-License-Identifier: GPL-2.0
"""Runs a test kernel in QEMU. Uses `provision`."""
