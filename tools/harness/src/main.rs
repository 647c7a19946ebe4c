// SPDX-License-Identifier: GPL-2.0

//! The harness's program.

use lzo_rs_harness::program::main;
