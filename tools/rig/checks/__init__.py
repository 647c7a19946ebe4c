# SPDX-License-Identifier: GPL-2.0
"""The tests and the linters; start at `matrix`. Uses `provision` and `guests`."""
