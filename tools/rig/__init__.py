# SPDX-License-Identifier: GPL-2.0
"""Builds test kernels, boots them, and runs the tests and the benchmark."""
