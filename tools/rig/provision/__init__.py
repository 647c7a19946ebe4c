# SPDX-License-Identifier: GPL-2.0
"""Gets and builds what the rest needs: tools, kernels, our modules and data."""
