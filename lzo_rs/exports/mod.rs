// SPDX-License-Identifier: GPL-2.0

//! The functions of `lzo_rs.h`, which every build shares. They need only `core`.

// A kernel builds in only the half that it uses.
#[cfg(not(lzo_rs_no_encoder))]
pub(crate) mod compress;
pub(crate) mod counters;
#[cfg(not(lzo_rs_no_decoder))]
pub(crate) mod decompress;
#[cfg(MODULE)]
pub(crate) mod known_answers;
pub(crate) mod pointers;
#[cfg(CONFIG_X86_64)]
pub(crate) mod vectors;
