# SPDX-License-Identifier: GPL-2.0
"""Speed and size against the C; start at `measure`. Uses `provision`."""
